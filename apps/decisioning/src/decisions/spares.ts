import { areAlternatives, type PodResult } from '#domain/pods';
import { type AdCandidate, byPriorityThenPrice } from '../demand/ad-candidate';
import type { BreakToFill } from '../demand/break-to-fill';
import { clearedPriceMicros } from './clearing';

const MAX_SPARES = 4;
/** The reasons for losing that a longer break or a different pod could undo. */
const SPARE_REASONS = new Set(['outbid', 'too_long', 'advertiser_clash', 'category_clash', 'max_ads']);
/** If a winner would expire within this much delay of the break, losing bids are kept as spares for it. */
const LONGEST_DELAY_MS = 10 * 60_000;
/** Bids with the same lifetime expire this close together, so one cannot be a spare for the other. */
const SAME_EXPIRY_MS = 5_000;

export interface Spare {
  candidate: AdCandidate;
  /** The price that the spare is billed at if it plays. */
  priceMicros: number;
}

const expiryOf = ({ expiresMs }: AdCandidate): number => expiresMs ?? Infinity;

/**
 * Chooses the best losers to keep, in case the pod has to be refitted. Keeping a bid delays its loss notice, so a bid
 * is kept only if it would outlive a winner that is at risk of expiring.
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
