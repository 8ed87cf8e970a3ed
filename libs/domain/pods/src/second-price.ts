import type { CandidateGroup, FillConstraints } from './candidate-group';
import type { PartialPod } from './partial-pod';
import { findBest } from './search';
import type { Candidate } from './types';

/**
 * The work budget of a search for a price. A search that is cut short still finds a pod that could have played, so the
 * price errs in the buyer's favour.
 */
const MAX_WORK = 2_000;

const overlap = (ours: readonly string[] = [], theirs: readonly string[] = []): boolean =>
  ours.some((name) => theirs.some((other) => other.toLowerCase() === name.toLowerCase()));

/**
 * Whether two candidates are one buyer's bids for the same creative or advertiser. Such bids are alternatives, so
 * neither sets the other's second price.
 */
export function areAlternatives(a: Candidate, b: Candidate): boolean {
  if (a.buyer === undefined || a.buyer !== b.buyer) return false;
  return (a.creativeKey !== undefined && a.creativeKey === b.creativeKey) || overlap(a.advertisers, b.advertisers);
}

const competesWith = (loser: CandidateGroup, winner: CandidateGroup): boolean =>
  !loser.ads.some((a) => winner.ads.some((b) => areAlternatives(a, b)));

const paysSecondPrice = ({ ads }: CandidateGroup): boolean => ads.some(({ secondPrice }) => secondPrice);

const sumPrices = (groups: readonly CandidateGroup[]): number =>
  groups.reduce((sum, group) => sum + group.priceMicros, 0);

/** A competition that has been decided. Its `pod` holds the winners. */
export interface Competition {
  /** The groups that could each play alone, sorted by rank. */
  eligible: readonly CandidateGroup[];
  winners: readonly CandidateGroup[];
  beaten: readonly CandidateGroup[];
  pod: PartialPod;
  constraints: FillConstraints;
  workBudget: number;
}

/** Returns the highest price among the beaten groups that could take this winner's place. */
function bestReplacementPrice(winner: CandidateGroup, { beaten, pod }: Competition): number {
  let priceMicros = 0;
  pod.remove(winner);
  for (const group of beaten) {
    if (group.priceMicros > priceMicros && pod.fits(group) && competesWith(group, winner))
      priceMicros = group.priceMicros;
  }
  pod.add(winner);
  return priceMicros;
}

/**
 * Returns the value of what these winners displaced: what the best pod without them would earn beyond the other
 * winners.
 */
function displacedBy(
  absent: readonly CandidateGroup[],
  { eligible, winners, pod, constraints, workBudget }: Competition,
): number {
  const others = winners.filter((group) => !absent.includes(group));
  const rivals = eligible.filter((group) =>
    winners.includes(group) ? others.includes(group) : absent.every((winner) => competesWith(group, winner)),
  );
  if (sumPrices(rivals) === sumPrices(others)) return 0;
  for (const group of winners) pod.remove(group);
  const best = findBest(rivals, constraints, Math.min(workBudget, MAX_WORK)).winners;
  for (const group of winners) pod.add(group);
  return sumPrices(best) - sumPrices(others);
}

/** Returns, for each winner in order, the price that its competitors set. It may be above the winner's own price. */
export function runnerUpPrices(competition: Competition): number[] {
  const { winners } = competition;
  if (!winners.some(paysSecondPrice)) return winners.map((group) => bestReplacementPrice(group, competition));

  const owed = winners.map((group) => {
    const displaced = paysSecondPrice(group) ? displacedBy([group], competition) : 0;
    return Math.min(group.priceMicros, Math.max(bestReplacementPrice(group, competition), displaced));
  });
  const payers = winners.filter(paysSecondPrice);
  if (payers.length === 1) return owed;

  // Two short ads may displace a long one that neither could displace alone. They share the shortfall in proportion to
  // how far each is below its own price.
  const paid = winners.reduce((sum, group, at) => sum + (paysSecondPrice(group) ? (owed[at] ?? 0) : 0), 0);
  const missing = displacedBy(payers, competition) - paid;
  const left = sumPrices(payers) - paid;
  if (missing <= 0 || left === 0) return owed;
  return winners.map((group, at) => {
    const own = owed[at] ?? 0;
    return paysSecondPrice(group) ? own + Math.ceil((missing * (group.priceMicros - own)) / left) : own;
  });
}
