/**
 * A viewer's device and privacy signals (TCF 2, GPP, US privacy, COPPA and limit ad tracking). The schemas read them
 * from what a player sends, `judgeConsent` decides whether a recipient may have personal data, and `restrictViewer`
 * removes that data if not.
 */

export { toCountryCode } from './country-code';
export { DEVICE_TYPES, deviceSchema, type Device, type DeviceType } from './device';
export { deviceHeaders } from './device-headers';
export { guessDeviceType } from './guess-device-type';
export { judgeConsent, withGdprFlag } from './judge-consent';
export { privacySchema, type Privacy } from './privacy';
export { restrictViewer } from './restrict-viewer';
export type { ViewerSignals } from './viewer-signals';
