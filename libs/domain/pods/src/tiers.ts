import type { CandidateGroup, Exclusion } from './candidate-group';
import type { Candidate } from './types';

/** A group with the numbers that the search keeps for it. */
export interface ScoredGroup<C extends Candidate = Candidate> {
  readonly group: CandidateGroup<C>;
  /** Money, then seconds, then fewer ads, packed into one integer that adds up within a tier. */
  readonly score: number;
  /** The most that the tier can score with this group, at the node being searched. It is -1 once tried or ruled out. */
  bound: number;
}

/** Groups of one priority that share an exclusion, so that a pod has at most one of them. */
export interface Rivals<C extends Candidate = Candidate> {
  readonly members: ScoredGroup<C>[];
  /** The row of the bound table that covers these rivals and the rest of their tier. */
  row: number;
}

/** The groups of one priority, and what they add up to in the best pod so far. */
export interface Tier<C extends Candidate = Candidate> {
  readonly rivals: Rivals<C>[];
  bestScore: number;
  bestSeconds: number;
  bestAds: number;
}

/** Splits ranked groups by priority, and makes rivals of those whose most contested exclusion is the same. */
export function toTiers<C extends Candidate>(
  ranked: readonly CandidateGroup<C>[],
  scoreOf: (group: CandidateGroup) => number,
): Tier<C>[] {
  const tiers: Tier<C>[] = [];
  let priority: number | undefined;
  let rivals: Rivals<C>[] = [];
  let byExclusion: Map<Exclusion, Rivals<C>> | undefined;
  for (const group of ranked) {
    if (group.priority !== priority) {
      priority = group.priority;
      rivals = [];
      byExclusion = undefined;
      tiers.push({ rivals, bestScore: -1, bestSeconds: 0, bestAds: 0 });
    }
    const member = { group, score: scoreOf(group), bound: -1 };
    const exclusion = mostContested(group);
    const known = exclusion && byExclusion?.get(exclusion);
    if (known) {
      known.members.push(member);
      continue;
    }
    const fresh = { members: [member], row: 0 };
    rivals.push(fresh);
    if (exclusion) (byExclusion ??= new Map()).set(exclusion, fresh);
  }
  return tiers;
}

function mostContested(group: CandidateGroup): Exclusion | undefined {
  let most: Exclusion | undefined;
  for (const exclusion of group.exclusions)
    if (exclusion.sharedBy.length > (most?.sharedBy.length ?? 1)) most = exclusion;
  return most;
}
