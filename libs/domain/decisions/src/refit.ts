import { toMs } from '#basics/units';
import type { LiveBreak } from '#domain/breaks';
import type { Channel } from '#domain/channels';
import { type Candidate, refitPod } from '#domain/pods';
import type { DecidedPod } from './decision';
import { buildPodRules, findPodSettings } from './pod-rules';

export function decidedSlots({ podLength }: DecidedPod): number[] {
  const slotIndexes: number[] = [];
  while (slotIndexes.length < podLength) slotIndexes.push(slotIndexes.length);
  return slotIndexes;
}

/** Returns when a pod that is given now would start to play. */
export const podStartMs = ({ startMs, expectedStartMs }: LiveBreak, nowMs: number): number =>
  Math.max(nowMs, startMs ?? expectedStartMs ?? 0);

/** Returns the latest time at which the pod can start with no ad expired by its turn, or Infinity if none expires. */
export function goodUntilMs({ slots, podLength }: DecidedPod): number {
  let [untilMs, offsetMs] = [Infinity, 0];
  for (let slotIndex = 0; slotIndex < podLength; slotIndex++) {
    untilMs = Math.min(untilMs, (slots[slotIndex]?.expiresMs ?? Infinity) - offsetMs);
    offsetMs += slots[slotIndex]?.durationMs ?? 0;
  }
  return untilMs;
}

/**
 * Returns the time to fill, now that the break's real length may be known. A change within the tolerance is ignored.
 */
export function timeToFillMs(pod: DecidedPod, channel: Channel, { detectedDurationMs }: LiveBreak): number {
  const changeMs = (detectedDurationMs ?? pod.breakMs) - pod.breakMs;
  const counts = changeMs !== 0 && Math.abs(changeMs) > toMs(findPodSettings(channel, pod.podTemplate).tolerance);
  return counts ? Math.max(0, pod.targetMs + changeMs) : pod.targetMs;
}

export interface Fit {
  /** The slots that play, in order. */
  slots: number[];
  /** The slots that could not have started in time. */
  expired: number[];
}

/**
 * Trims a pod that starts at `playMs` to `durationMs`, or tops it up from its spares. A slot with no length cannot play,
 * and takes its bundle with it.
 */
export function fitSlots(
  { slots, podLength, podTemplate }: DecidedPod,
  channel: Channel,
  durationMs: number,
  lengthsMs: readonly (number | undefined)[],
  playMs: number,
): Fit {
  const bumper = (id: string): number =>
    slots.findIndex((slot) => slot.sourceKind === 'bumper' && slot.sourceId === id);
  const [opening, closing] = [bumper('opening'), bumper('closing')];
  const broken = new Set(slots.flatMap(({ rules }, index) => (lengthsMs[index] ? [] : (rules.bundle ?? []))));
  const candidates = slots.flatMap((slot, index): (Candidate & { index: number })[] => {
    const { sourceKind, rules, priceMicros, expiresMs } = slot;
    const lengthMs = lengthsMs[index];
    if (sourceKind === 'bumper' || !lengthMs || (rules.bundle && broken.has(rules.bundle))) return [];
    const latestStartMs = expiresMs === undefined ? undefined : Math.floor(expiresMs - playMs);
    return [{ id: String(index), index, priceMicros, durationMs: lengthMs, latestStartMs, ...rules }];
  });

  const result = refitPod(
    candidates.filter(({ index }) => index < podLength),
    candidates.filter(({ index }) => index >= podLength),
    {
      ...buildPodRules(channel, podTemplate, durationMs),
      openingBumperMs: lengthsMs[opening],
      closingBumperMs: lengthsMs[closing],
    },
  );
  return {
    slots: [
      ...(result.openingBumper ? [opening] : []),
      ...result.ads.map(({ candidate }) => candidate.index),
      ...(result.closingBumper ? [closing] : []),
    ],
    expired: result.losers.flatMap(({ candidate, reason }) => (reason === 'expired' ? candidate.index : [])),
  };
}
