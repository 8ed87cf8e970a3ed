import type { Cleared } from '../macros';

/** Absorbs the error of binary fractions: 1.005 × 1000 is a shade under 1005. */
const EPSILON = 1e-6;

/** A price rounds down and a floor rounds up, so that rounding neither overcharges nor undercuts. */
export const priceMicrosOf = (cpm: number): number => Math.floor(cpm * 1000 + EPSILON);
export const floorMicrosOf = (cpm = 0): number => Math.max(0, Math.ceil(cpm * 1000 - EPSILON));

/** A bid's price, as its bidder gave it and as the auction counts it. */
export interface BidPrice {
  /** In the bid's own currency. */
  bidCpm: number;
  /** In the auction's currency. */
  bidMicros: number;
  /** Units of the bid's currency for one of the auction's. */
  rate: number;
}

/** What to tell a bidder of a clearing price. A bid that pays its own price hears the very number that it sent. */
export function clearedAt({ bidCpm, bidMicros, rate }: BidPrice, priceMicros: number): Cleared {
  return { bidCpm, clearingCpm: priceMicros >= bidMicros ? bidCpm : (priceMicros * rate) / 1000 };
}

export type Clearing = 'first' | 'second' | 'fixed';

/**
 * What a winner pays: never below its floor, and never above its bid. `runnerUpMicros` is a rank, so the bidder's
 * price adjustment is taken back out of it.
 */
export function clearingMicros(
  bid: { clearing: Clearing; priceMicros: number; rankMicros: number; floorMicros: number },
  runnerUpMicros: number,
): number {
  if (bid.clearing !== 'second') return bid.priceMicros;
  const toMatch = bid.rankMicros > 0 ? Math.ceil((runnerUpMicros * bid.priceMicros) / bid.rankMicros) : 0;
  return Math.min(bid.priceMicros, Math.max(bid.floorMicros, toMatch));
}
