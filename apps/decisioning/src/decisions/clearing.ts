import { clearingMicros, fillPriceMacros } from '#openrtb';
import type { PlacedAd } from '#pods';
import { cpmOf } from '#units';
import type { Offer } from '../demand/offer';

/** What a winner is billed for one impression: never below its floor, and never above its bid. */
export function clearedPriceMicros({ candidate: { bid, priceMicros }, runnerUpMicros }: PlacedAd<Offer>): number {
  return bid ? clearingMicros(bid, runnerUpMicros) : priceMicros;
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
