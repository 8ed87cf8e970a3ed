import { chunk } from '#basics/collections';
import { type BidResult, type Envelope, envelope } from '#domain/events';
import type { Decision } from '../decision';
import type { GivenPod } from './given-pod';
import type { Giving } from './totals';

/** Events are kept small, because each pod can hold the notice URLs of dozens of bids. */
const PODS_PER_EVENT = 10;

/** Lists the winning bids that were left out after all, and whether each spare bid got to play. */
function listLateBidResults({ sessionId, slots, podLength }: Decision, { ads, leftOut }: GivenPod): BidResult[] {
  return slots.flatMap(({ sourceId: bidderId, receipt, priceMicros }, slotIndex): BidResult | [] => {
    if (receipt === undefined) return [];
    const [isSpare, plays] = [slotIndex >= podLength, ads.some((ad) => ad.slot === slotIndex)];
    if (plays && !isSpare) return [];
    const bid = { sessionId, bidderId, receipt, slot: slotIndex };
    if (plays) return { ...bid, result: 'won', priceMicros };
    const reason = leftOut.find((ad) => ad.slot === slotIndex)?.reason ?? 'outbid';
    return { ...bid, result: reason === 'did_not_fit' ? 'trimmed' : reason };
  });
}

/** Builds the `pods.fixed` events, which tell the exchange the results of bids that only the given pods settle. */
export function lateBidResults(givings: Giving[]): Envelope<'pods.fixed'>[] {
  const all = givings.flatMap(({ channel, breakKey, decision, pod }) => {
    const bids = decision ? listLateBidResults(decision, pod) : [];
    return decision && bids.length > 0 ? { channelId: channel.id, breakKey, decidedMs: decision.decidedMs, bids } : [];
  });
  return chunk(all, PODS_PER_EVENT).map((pods) => envelope('pods.fixed', pods[0]?.bids[0]?.sessionId ?? '', { pods }));
}
