import type { PlacedAd } from '#domain/pods';
import { clearedAt, clearingMicros, fillMacros, priceMacros } from '#formats/openrtb';
import type { AdCandidate } from '../demand/ad-candidate';

/** What a winner is billed for one impression: never below its floor, and never above its bid. */
export function clearedPriceMicros({
  candidate: { bid, priceMicros },
  runnerUpMicros,
}: Pick<PlacedAd<AdCandidate>, 'candidate' | 'runnerUpMicros'>): number {
  return bid ? clearingMicros(bid, runnerUpMicros) : priceMicros;
}

/** A second price is known only once the pod is chosen, and the exchange has not seen the VAST behind a wrapper. */
export function fillPriceMacros({ ad: { valuesJson }, bid }: AdCandidate, clearedMicros: number): string {
  if (!bid?.macros) return valuesJson;
  const price = { bidCpm: Number(bid.macros.PRICE), bidMicros: bid.priceMicros, rate: bid.exchangeRate };
  const macros = { ...bid.macros, ...(bid.clearing === 'second' && priceMacros(clearedAt(price, clearedMicros))) };
  return JSON.stringify((JSON.parse(valuesJson) as string[]).map((value) => fillMacros(value, macros)));
}
