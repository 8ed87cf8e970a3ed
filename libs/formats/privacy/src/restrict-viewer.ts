import type { Device } from './device';
import { truncateIp } from './ip';
import type { ConsentVerdict } from './judge-consent';

/**
 * Returns the device as third parties may see it. Without consent, or when the device itself limits ad tracking, it has
 * no advertising id and no user ids, and only the network part of its address.
 */
export function restrictViewer(device: Device, verdict: Pick<ConsentVerdict, 'personalData'>): Device {
  if (verdict.personalData && !limitsAdTracking(device)) return device;
  const { ifa, ifaType, eids, ip, ...impersonal } = device;
  const network = ip && truncateIp(ip);
  return network ? { ...impersonal, ip: network } : impersonal;
}

/** Whether the device limits ad tracking. Platforms hand out an id of zeros once the viewer has opted out. */
function limitsAdTracking({ lmt, ifa }: Device): boolean {
  return lmt === true || (ifa !== undefined && /^[0-]+$/.test(ifa));
}
