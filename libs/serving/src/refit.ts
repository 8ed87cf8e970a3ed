import type { Channel } from '#channels';
import { type Candidate, refitPod } from '#pods';
import type { Decision, LiveBreak, Slot } from '#readers';
import { toMs } from '#units';
import { podRulesOf, podSettingsOf } from './pod-rules';

export function decidedSlots({ podLength }: Decision): number[] {
  const slots: number[] = [];
  while (slots.length < podLength) slots.push(slots.length);
  return slots;
}

export const hasExpired = ({ expiresMs = Infinity }: Slot, nowMs: number): boolean => expiresMs < nowMs;

/** How much longer the break turned out than it was thought to be; 0 within the tolerance. */
function changeMs(decision: Decision, channel: Channel, { detectedDurationMs = decision.breakMs }: LiveBreak): number {
  const change = detectedDurationMs - decision.breakMs;
  return change !== 0 && Math.abs(change) > toMs(podSettingsOf(channel, decision.podTemplate).tolerance) ? change : 0;
}

/** Once true it stays true, so every replica that is asked later goes to look for the viewer's pin. */
export function needsRefit(decision: Decision, channel: Channel, liveBreak: LiveBreak, nowMs: number): boolean {
  return changeMs(decision, channel, liveBreak) !== 0 || decision.slots.some((slot) => hasExpired(slot, nowMs));
}

export function mayNeedRefit({ slots }: Decision, { detectedDurationMs }: LiveBreak): boolean {
  return (
    slots.length > 0 && (detectedDurationMs === undefined || slots.some(({ expiresMs }) => expiresMs !== undefined))
  );
}

/** The slots to play, once expired bids are dropped and the pod is trimmed, or topped up from its spares. */
export function refit(decision: Decision, channel: Channel, liveBreak: LiveBreak, nowMs: number): number[] {
  const lengthsMs = decision.slots.map((slot) => (hasExpired(slot, nowMs) ? undefined : slot.durationMs));
  return fitSlots(
    decision,
    channel,
    Math.max(0, decision.targetMs + changeMs(decision, channel, liveBreak)),
    lengthsMs,
  );
}

/** The slots that fill `durationMs`, in order. A slot with no length cannot play, and takes its bundle with it. */
export function fitSlots(
  { slots, podLength, podTemplate }: Decision,
  channel: Channel,
  durationMs: number,
  lengthsMs: readonly (number | undefined)[],
): number[] {
  const bumper = (id: string): number =>
    slots.findIndex((slot) => slot.sourceKind === 'bumper' && slot.sourceId === id);
  const [opening, closing] = [bumper('opening'), bumper('closing')];
  const broken = new Set(slots.flatMap(({ rules }, index) => (lengthsMs[index] ? [] : (rules.bundle ?? []))));
  const candidates = slots.flatMap(({ sourceKind, rules, priceMicros }, index): (Candidate & { index: number })[] => {
    const lengthMs = lengthsMs[index];
    if (sourceKind === 'bumper' || !lengthMs || (rules.bundle && broken.has(rules.bundle))) return [];
    return [{ ...rules, id: String(index), index, priceMicros, durationMs: lengthMs }];
  });
  const result = refitPod(
    candidates.filter(({ index }) => index < podLength),
    candidates.filter(({ index }) => index >= podLength),
    {
      ...podRulesOf(channel, podTemplate, durationMs),
      openingBumperMs: lengthsMs[opening],
      closingBumperMs: lengthsMs[closing],
    },
  );
  return [
    ...(result.openingBumper ? [opening] : []),
    ...result.ads.map(({ candidate }) => candidate.index),
    ...(result.closingBumper ? [closing] : []),
  ];
}
