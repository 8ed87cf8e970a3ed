import { areAlternatives, type PodResult } from '#domain/pods';
import { type AdCandidate, byPriorityThenPrice } from '../demand/ad-candidate';
import type { BreakToFill } from '../demand/break-to-fill';
import { clearedPriceMicros } from './clearing';

const MAX_SPARES = 4;
/** Losses that more time or a different pod could undo. */
const SPARE_REASONS = new Set(['outbid', 'too_long', 'advertiser_clash', 'category_clash', 'max_ads']);
/** A winning bid that would not survive this much delay gets understudies. */
const LONGEST_DELAY_MS = 10 * 60_000;
/** Bids that were given the same life end this close together, so one is no cover for the other. */
const SAME_EXPIRY_MS = 5_000;

export interface Spare {
  candidate: AdCandidate;
  /** What it pays, should it play. */
  priceMicros: number;
}

const expiryOf = ({ expiresMs }: AdCandidate): number => expiresMs ?? Infinity;

/**
 * The best losers, for a pod that has to be refitted. Holding a bid delays its loss notice, so one is held only if it
 * would outlive a winner that is at risk.
 */
export function chooseSpares({ ads, losers }: PodResult<AdCandidate>, { live, airMs }: BreakToFill): Spare[] {
  const firstExpiryMs = Math.min(...ads.map(({ candidate }) => expiryOf(candidate)));
  const isWorthKeeping = (candidate: AdCandidate): boolean =>
    live && firstExpiryMs < airMs + LONGEST_DELAY_MS && expiryOf(candidate) > firstExpiryMs + SAME_EXPIRY_MS;
  const ranked = losers
    .filter(({ reason, candidate }) => SPARE_REASONS.has(reason) && !candidate.bundle && candidate.mayBeSpare)
    .map(({ candidate }) => candidate)
    .filter((candidate) => !candidate.bid || isWorthKeeping(candidate))
    .sort(byPriorityThenPrice);
  return ranked.slice(0, MAX_SPARES).map((candidate, index) => ({
    candidate,
    priceMicros: clearedPriceMicros({
      candidate,
      runnerUpMicros: ranked.slice(index + 1).find((other) => !areAlternatives(candidate, other))?.priceMicros ?? 0,
    }),
  }));
}
