import { chunk } from '#basics/collections';
import { type BidResult, type Envelope, envelope } from '#domain/events';
import type { Decision } from '../decision';
import type { GivenPod } from './given-pod';
import type { Giving } from './totals';

/** Each pod can hold the notice URLs of dozens of bids. */
const PODS_PER_EVENT = 10;

/** The winners that were left out after all, and whether each spare got to play. */
function resultsOf({ sessionId, slots, podLength }: Decision, { ads, leftOut }: GivenPod): BidResult[] {
  return slots.flatMap(({ sourceId: bidderId, receipt, priceMicros }, slot): BidResult | [] => {
    if (receipt === undefined) return [];
    const [isSpare, plays] = [slot >= podLength, ads.some((ad) => ad.slot === slot)];
    if (plays && !isSpare) return [];
    const bid = { sessionId, bidderId, receipt, slot };
    if (plays) return { ...bid, result: 'won', priceMicros };
    const reason = leftOut.find((ad) => ad.slot === slot)?.reason ?? 'outbid';
    return { ...bid, result: reason === 'did_not_fit' ? 'trimmed' : reason };
  });
}

/** The events that tell the exchange what only the viewers' given pods show. */
export function lateBidResults(givings: Giving[]): Envelope<'pods.fixed'>[] {
  const all = givings.flatMap(({ channel, breakKey, decision, pod }) => {
    const bids = decision ? resultsOf(decision, pod) : [];
    return decision && bids.length > 0 ? { channelId: channel.id, breakKey, decidedMs: decision.decidedMs, bids } : [];
  });
  return chunk(all, PODS_PER_EVENT).map((pods) => envelope('pods.fixed', pods[0]?.bids[0]?.sessionId ?? '', { pods }));
}
