export { DEVICE_TYPES, deviceSchema, type Device, type DeviceType, type Eid } from './device';
export { deviceHeaders } from './device-headers';
export { guessDeviceType } from './guess-device-type';
export { judgeConsent, type ConsentOptions, type ConsentVerdict, type RestrictionReason } from './judge-consent';
export { privacySchema, type Privacy } from './privacy';
export { restrictViewer } from './restrict-viewer';
export { viewerMacros } from './viewer-macros';
