import { whereAlpha2 } from 'iso-3166-1';
import {
  type Device,
  DEVICE_TYPES,
  judgeConsent,
  type Privacy,
  restrictViewer,
  toCountryCode,
  type ViewerSignals,
  withGdprFlag,
} from '#formats/privacy';
import type { BidRequest } from './bid-request';

type ViewerFields = Pick<BidRequest, 'device' | 'user' | 'regs'>;

/** The codes of each device type (AdCOM 1.0, "Device Types"). All are read, and the first is the one that is sent. */
const DEVICE_CODES = { ctv: [3, 6, 7], phone: [4, 1], tablet: [5], desktop: [2] };

/** The fields that describe a kind of device, rather than one device or its owner. */
const IMPERSONAL = ['ua', 'dnt', 'lmt', 'devicetype', 'make', 'model', 'os', 'osv', 'w', 'h', 'js', 'language'];

const bit = (flag: boolean | undefined): number | undefined => (flag === undefined ? undefined : Number(flag));
const flag = (value: number | undefined): boolean | undefined => (value === undefined ? undefined : value !== 0);
const addressFields = (ip: string | undefined) => (ip?.includes(':') ? { ipv6: ip } : { ip });

/** Returns a country's three-letter code, which is the form that OpenRTB uses. */
const alpha3 = (country: string): string | undefined =>
  country.length === 3 ? country : whereAlpha2(toCountryCode(country) ?? country)?.alpha3;

/**
 * Builds a request's `device`, `user` and `regs` from everything that is known of a viewer. The request must go through
 * `restrictRequest` before it is sent.
 *
 * @example
 * ```ts
 * import { viewerFields } from 'breakwater/openrtb';
 *
 * viewerFields({ type: 'ctv', country: 'SE' }, { gdpr: true });
 * // => { device: { devicetype: 3, geo: { country: 'SWE' } }, user: {}, regs: { gdpr: 1 } }
 * ```
 */
export function viewerFields(device: Device, privacy: Privacy): ViewerFields {
  const { ua, ip, ifa, ifaType, type, make, model, os, language, country, eids } = device;
  return {
    device: {
      ua,
      ...addressFields(ip),
      ifa,
      lmt: bit(device.lmt || (privacy.lmt ?? device.lmt)),
      devicetype: type && DEVICE_CODES[type][0],
      make,
      model,
      os,
      language: language?.split(/[-_]/)[0]?.toLowerCase(),
      geo: country ? { country: alpha3(country) } : undefined,
      ext: ifa && ifaType ? { ifa_type: ifaType } : undefined,
    },
    user: { consent: privacy.gdprConsent, eids },
    regs: {
      coppa: bit(privacy.coppa),
      gdpr: bit(privacy.gdpr),
      us_privacy: privacy.usPrivacy,
      gpp: privacy.gpp,
      gpp_sid: privacy.gppSid,
    },
  };
}

/** Reads a viewer's device and privacy signals from a bid request. It is the reverse of `viewerFields`. */
export function viewerOf({ device = {}, user = {}, regs = {} }: ViewerFields): { device: Device; privacy: Privacy } {
  const { ua, ip, ipv6, ifa, lmt, devicetype = 0, make, model, os, language, geo } = device;
  const type = DEVICE_TYPES.find((each) => DEVICE_CODES[each].includes(devicetype));
  const country = geo?.country && (toCountryCode(geo.country) ?? geo.country.toUpperCase());
  return {
    device: { ua, ip: ip || ipv6, ifa, lmt: flag(lmt), type, make, model, os, language, country },
    privacy: {
      gdpr: flag(regs.gdpr),
      gdprConsent: user.consent,
      gpp: regs.gpp,
      gppSid: regs.gpp_sid,
      usPrivacy: regs.us_privacy,
      coppa: flag(regs.coppa),
      lmt: flag(lmt),
    },
  };
}

const restrictByConsent = ({ device, privacy }: ViewerSignals, vendorId: number | undefined): Device =>
  restrictViewer(device, judgeConsent(privacy, { vendorId, country: device.country }));

/**
 * Returns the request as one bidder may see it. Without the viewer's consent, only fields known to be impersonal are
 * kept, and the IP address is truncated. `vendorId` is the bidder's id in the TCF Global Vendor List. A caller that
 * knows more about its vendors than their ids can pass its own `deviceFor`.
 *
 * @example
 * ```ts
 * import { restrictRequest } from 'breakwater/openrtb';
 *
 * const request = { device: { ip: '203.0.113.9', ifa: 'abc', os: 'tvOS' }, regs: { coppa: 1 } };
 * restrictRequest(request).device; // => { ip: '203.0.113.0', os: 'tvOS' }
 * ```
 */
export function restrictRequest<Request extends ViewerFields>(
  given: Request,
  vendorId?: number,
  deviceFor = (viewer: ViewerSignals): Device => restrictByConsent(viewer, vendorId),
): Request {
  const { device, privacy } = viewerOf(given);
  const { gdpr } = withGdprFlag(privacy, device.country);
  const request = gdpr === privacy.gdpr ? given : { ...given, regs: { ...given.regs, gdpr: bit(gdpr) } };
  const allowed = deviceFor({ device, privacy });
  if (allowed === device) return request;
  return {
    ...request,
    device: {
      ...Object.fromEntries(IMPERSONAL.map((field) => [field, request.device?.[field]])),
      ...addressFields(allowed.ip),
      geo: device.country ? { country: alpha3(device.country) ?? device.country } : undefined,
    },
    user: { consent: privacy.gdprConsent },
  };
}
