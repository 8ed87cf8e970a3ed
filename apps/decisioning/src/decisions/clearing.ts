import { fillPriceMacros } from '#openrtb';
import type { PlacedAd } from '#pods';
import { cpmOf } from '#units';
import type { Offer } from '../demand/offer';

/** What a winner is billed for one impression: never below its floor, and never above its bid. */
export function clearedPriceMicros({ candidate: { bid, priceMicros }, runnerUpMicros }: PlacedAd<Offer>): number {
  if (!bid) return priceMicros;
  if (bid.clearing !== 'second') return bid.priceMicros;
  // The runner-up is a rank, so the bidder's adjustment is taken back out of it.
  const toMatch = bid.rankMicros > 0 ? Math.ceil((runnerUpMicros * bid.priceMicros) / bid.rankMicros) : 0;
  return Math.min(bid.priceMicros, Math.max(bid.floorMicros, toMatch));
}

/** A second-price bid's markup could not be given its price before the pod was chosen. */
export function withPrice(values: string[], { bid }: Offer, clearedMicros: number): string[] {
  if (bid?.clearing !== 'second') return values;
  const prices = {
    clearingCpm: cpmOf(clearedMicros) * bid.exchangeRate,
    bidCpm: cpmOf(bid.priceMicros) * bid.exchangeRate,
  };
  return values.map((value) => fillPriceMacros(value, prices));
}
