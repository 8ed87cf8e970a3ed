import type { Claim, Lot } from './lots';
import type { Candidate } from './types';

/** A lot as the search sees it. */
export interface Option<C extends Candidate = Candidate> {
  readonly lot: Lot<C>;
  /** Money, then seconds, then fewer ads, packed into one integer that adds up within a tier. */
  readonly score: number;
  /** The most that the tier can reach with this option, at the node being searched; -1 once tried or ruled out. */
  bound: number;
}

/** Lots of one priority that share a claim, so that a pod has one of them at most. */
export interface Rivals<C extends Candidate = Candidate> {
  readonly options: Option<C>[];
  /** The row of the bound table that covers these rivals and the rest of their tier. */
  row: number;
}

/** The lots of one priority, and what they add up to in the best pod so far. */
export interface Tier<C extends Candidate = Candidate> {
  readonly rivals: Rivals<C>[];
  bestScore: number;
  bestSeconds: number;
  bestAds: number;
}

/** Splits ranked lots by priority, and puts each with the others that want its most contested claim. */
export function toTiers<C extends Candidate>(ranked: readonly Lot<C>[], scoreOf: (lot: Lot) => number): Tier<C>[] {
  const tiers: Tier<C>[] = [];
  let priority: number | undefined;
  let rivals: Rivals<C>[] = [];
  let byClaim: Map<Claim, Rivals<C>> | undefined;
  for (const lot of ranked) {
    if (lot.priority !== priority) {
      priority = lot.priority;
      rivals = [];
      byClaim = undefined;
      tiers.push({ rivals, bestScore: -1, bestSeconds: 0, bestAds: 0 });
    }
    const option = { lot, score: scoreOf(lot), bound: -1 };
    const claim = mostContested(lot);
    const known = claim && byClaim?.get(claim);
    if (known) {
      known.options.push(option);
      continue;
    }
    const fresh = { options: [option], row: 0 };
    rivals.push(fresh);
    if (claim) (byClaim ??= new Map()).set(claim, fresh);
  }
  return tiers;
}

function mostContested(lot: Lot): Claim | undefined {
  let most: Claim | undefined;
  for (const claim of lot.claims) if (claim.wantedBy.length > (most?.wantedBy.length ?? 1)) most = claim;
  return most;
}
