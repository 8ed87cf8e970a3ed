import { hash } from 'node:crypto';
import { toMs } from '#basics/units';
import { type Device, judgeConsent, type Privacy, restrictViewer } from '#formats/privacy';
import type { Campaign } from './campaign';
import type { CampaignExclusion } from './campaign-exclusion';

/**
 * Returns the key under which a viewer's ads are counted against frequency caps. It is a hash of the device's
 * advertising id where consent allows that to be used, and otherwise the session's id.
 */
export function frequencyCapKey(network: string, session: { id: string; device: Device; privacy: Privacy }): string {
  const { id, device, privacy } = session;
  const ifa =
    device.ifa && restrictViewer(device, judgeConsent(privacy, { country: device.country, firstParty: true })).ifa;
  return ifa ? hash('sha256', `${network}/${ifa.toLowerCase()}`, 'base64url').slice(0, 22) : id;
}

/** Returns the longest period of the campaign's frequency caps, or 0 if it has none. */
export const longestCapMs = ({ settings }: Campaign): number =>
  Math.max(0, ...settings.frequencyCaps.map(({ per }) => toMs(per)));

/**
 * Returns an exclusion if one more ad at `airMs` would exceed a cap, and otherwise undefined. `otherTimesMs` is when
 * the viewer's other ads of this campaign air. Breaks are not always decided in the order in which they air, so those
 * may lie on either side of `airMs`, and every window that holds it is tried.
 */
export function findFrequencyCapExclusion(
  { settings }: Campaign,
  otherTimesMs: readonly number[],
  airMs: number,
): CampaignExclusion | undefined {
  const cap = settings.frequencyCaps.find(({ impressions, per }) => {
    const windowMs = toMs(per);
    const near = otherTimesMs.filter((timeMs) => Math.abs(timeMs - airMs) < windowMs);
    const times = [...near, airMs].sort((a, b) => a - b);
    return times.some((firstMs, index) => (times[index + impressions] ?? Infinity) - firstMs < windowMs);
  });
  return cap && { reason: 'frequency_cap', detail: `the viewer has had ${cap.impressions} in ${cap.per}` };
}
