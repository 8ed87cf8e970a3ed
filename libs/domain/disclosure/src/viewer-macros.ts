import { type Device, type Privacy, withGdprFlag } from '#formats/privacy';

/**
 * Returns the viewer's part of a VAST macro context. Pass the device as the recipient may see it, not the viewer's own.
 */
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
