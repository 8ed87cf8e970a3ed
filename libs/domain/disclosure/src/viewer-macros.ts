import { type Device, type Privacy, withGdprFlag } from '#formats/privacy';

/** The viewer's part of a VAST macro context. Give it the device that `restrictViewer` returned. */
export function viewerMacros(device: Device, privacy: Privacy) {
  return {
    ip: device.ip,
    userAgent: device.ua,
    ifa: device.ifa,
    ifaType: device.ifaType,
    limitAdTracking: privacy.lmt || (device.lmt ?? privacy.lmt),
    coppa: privacy.coppa,
    gdprApplies: withGdprFlag(privacy, device.country).gdpr,
    gdprConsent: privacy.gdprConsent,
    usPrivacy: privacy.usPrivacy,
    gpp: privacy.gpp,
    gppSectionIds: privacy.gppSid,
  };
}
