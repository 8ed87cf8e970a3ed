import type { PlacedAd } from '#domain/pods';
import { clearedAt, clearingMicros, fillMacros, priceMacros } from '#formats/openrtb';
import type { AdCandidate } from '../demand/ad-candidate';

/** Returns what a winner is billed for one impression. A bid never pays below its floor or above its own price. */
export function clearedPriceMicros({
  candidate: { bid, priceMicros },
  runnerUpMicros,
}: Pick<PlacedAd<AdCandidate>, 'candidate' | 'runnerUpMicros'>): number {
  return bid ? clearingMicros(bid, runnerUpMicros) : priceMicros;
}

/**
 * Returns the ad's values as JSON, with a bid's auction macros filled in. The exchange cannot do this: a second price
 * is known only once the pod is chosen, and the exchange has not seen the VAST behind a wrapper.
 */
export function fillPriceMacros({ ad: { valuesJson }, bid }: AdCandidate, clearedMicros: number): string {
  if (!bid?.macros) return valuesJson;
  const price = { bidCpm: Number(bid.macros.PRICE), bidMicros: bid.priceMicros, rate: bid.exchangeRate };
  const macros = { ...bid.macros, ...(bid.clearing === 'second' && priceMacros(clearedAt(price, clearedMicros))) };
  return JSON.stringify((JSON.parse(valuesJson) as string[]).map((value) => fillMacros(value, macros)));
}
