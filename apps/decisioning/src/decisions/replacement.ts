import { type DecidedPod, decidedSlots, type Decision, RENEWAL_LEAD_MS } from '#domain/decisions';
import type { BidResult } from '#domain/events';
import { unexpiredSlots } from './unexpired-slots';

/** Returns what a pod that starts at `playMs` would earn and fill, without the ads that expire before their turn. */
function worthAt(pod: DecidedPod, playMs: number): { micros: number; filledMs: number } {
  const ads = unexpiredSlots(pod, decidedSlots(pod), playMs).flatMap((slotIndex) => pod.slots[slotIndex] ?? []);
  return {
    micros: ads.reduce((sum, { priceMicros }) => sum + priceMicros, 0),
    filledMs: ads.reduce((sum, { durationMs }) => sum + durationMs, 0),
  };
}

/**
 * A new pod takes an expiring one's place only if it earns or fills more than what will be left of that one.
 * `behindMs` is how long after the break's start this viewer reaches it.
 */
export function isImprovement(fresh: DecidedPod, old: DecidedPod, airMs: number, behindMs: number): boolean {
  const after = worthAt(fresh, airMs + behindMs);
  const before = worthAt(old, Math.max(airMs, Date.now() + RENEWAL_LEAD_MS) + behindMs);
  return after.micros > before.micros || after.filledMs > before.filledMs;
}

/** Lists the bids of a replaced decision as lost, since neither its winners nor its spares can play any more. */
export const listWithdrawnBids = ({ sessionId, slots }: Decision): BidResult[] =>
  slots.flatMap(({ sourceId: bidderId, receipt, expiresMs }) =>
    receipt === undefined
      ? []
      : { sessionId, bidderId, receipt, result: expiresMs === undefined ? 'superseded' : 'expired' },
  );
