import { hash } from 'node:crypto';
import { toMs } from '#basics/units';
import { type Device, judgeConsent, type Privacy, restrictViewer } from '#formats/privacy';
import type { Campaign } from './campaign';
import type { Exclusion } from './exclusion';

/** Whom a frequency cap counts for: the device, where consent allows its id to be used, and otherwise the session. */
export function frequencyCapKey(network: string, session: { id: string; device: Device; privacy: Privacy }): string {
  const { id, device, privacy } = session;
  const ifa =
    device.ifa && restrictViewer(device, judgeConsent(privacy, { country: device.country, firstParty: true })).ifa;
  return ifa ? hash('sha256', `${network}/${ifa.toLowerCase()}`, 'base64url').slice(0, 22) : id;
}

export const longestCapMs = ({ settings }: Campaign): number =>
  Math.max(0, ...settings.frequencyCaps.map(({ per }) => toMs(per)));

/**
 * Whether one more ad at `airMs` would break a cap. Breaks are not always decided in the order in which they air, so
 * the other times may lie on either side, and every window that holds the new one is tried.
 */
export function reachedCap(
  { settings }: Campaign,
  otherTimesMs: readonly number[],
  airMs: number,
): Exclusion | undefined {
  const cap = settings.frequencyCaps.find(({ impressions, per }) => {
    const windowMs = toMs(per);
    const near = otherTimesMs.filter((timeMs) => Math.abs(timeMs - airMs) < windowMs);
    const times = [...near, airMs].sort((a, b) => a - b);
    return times.some((firstMs, index) => (times[index + impressions] ?? Infinity) - firstMs < windowMs);
  });
  return cap && { reason: 'frequency_cap', detail: `the viewer has had ${cap.impressions} in ${cap.per}` };
}
