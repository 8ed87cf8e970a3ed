import type { Cleared } from '../macros';

/** Absorbs the error of binary fractions: 1.005 × 1000 is a shade under 1005. */
const EPSILON = 1e-6;

/** Converts a bid's CPM to micros per impression. It rounds down, so that a bidder is never overcharged. */
export const priceMicrosOf = (cpm: number): number => Math.floor(cpm * 1000 + EPSILON);

/** Converts a floor's CPM to micros per impression. It rounds up, so that a floor is never undercut. */
export const floorMicrosOf = (cpm = 0): number => Math.max(0, Math.ceil(cpm * 1000 - EPSILON));

/** A bid's price, as its bidder gave it and as the auction counts it. */
export interface BidPrice {
  /** The CPM in the bid's own currency. */
  bidCpm: number;
  /** The price of one impression, in micros of the auction's currency. */
  bidMicros: number;
  /** Units of the bid's currency for one of the auction's. */
  rate: number;
}

/**
 * Converts a clearing price to the bid's own currency, for `priceMacros`. A bid that pays its own price is told exactly
 * the number that it sent.
 */
export function clearedAt({ bidCpm, bidMicros, rate }: BidPrice, priceMicros: number): Cleared {
  return { bidCpm, clearingCpm: priceMicros >= bidMicros ? bidCpm : (priceMicros * rate) / 1000 };
}

export type Clearing = 'first' | 'second' | 'fixed';

/**
 * Returns what a winner pays, in micros. It is never below the bid's floor or above its price. `rankMicros` is the
 * bid's price after its bidder's price adjustment. `runnerUpMicros` is on that scale too, so the adjustment is taken
 * back out of it.
 *
 * @example
 * ```ts
 * import { clearingMicros } from 'breakwater/openrtb';
 *
 * const bid = { priceMicros: 20_000, rankMicros: 20_000, floorMicros: 5_000 };
 * clearingMicros({ ...bid, clearing: 'first' }, 12_000); // => 20_000
 * clearingMicros({ ...bid, clearing: 'second' }, 12_000); // => 12_000
 * ```
 */
export function clearingMicros(
  bid: { clearing: Clearing; priceMicros: number; rankMicros: number; floorMicros: number },
  runnerUpMicros: number,
): number {
  if (bid.clearing !== 'second') return bid.priceMicros;
  const toMatch = bid.rankMicros > 0 ? Math.ceil((runnerUpMicros * bid.priceMicros) / bid.rankMicros) : 0;
  return Math.min(bid.priceMicros, Math.max(bid.floorMicros, toMatch));
}
