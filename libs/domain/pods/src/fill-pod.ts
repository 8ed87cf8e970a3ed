import {
  byRank,
  type CandidateGroup,
  checkEligible,
  type FillConstraints,
  findClash,
  groupCandidates,
  holdExclusions,
  totalDurationMs,
} from './candidate-group';
import { assignExclusions } from './exclusions';
import { PartialPod } from './partial-pod';
import { applicableFloorMicros, type Rules } from './rules';
import { findBest } from './search';
import { runnerUpPrices } from './second-price';
import { clearDistantDeadlines, mayExpire, orderOnTime } from './start-deadlines';
import type { Candidate, Loser, LossReason, PlacedAd } from './types';

const MAX_GROUPS = 1000;

export interface FillResult<C extends Candidate> {
  /** The winning ads in playing order. Their start times are not yet set. */
  ads: PlacedAd<C>[];
  losers: Loser<C>[];
  proved: boolean;
  work: number;
}

/**
 * Chooses, orders and prices the best candidates that fit the constraints. None of them may clash with the ads that the
 * pod already has.
 */
export function fillPod<C extends Candidate>(
  candidates: readonly C[],
  rules: Rules,
  constraints: FillConstraints,
): FillResult<C> {
  const { kept } = constraints;
  const losers: Loser<C>[] = [];
  const groups = groupCandidates(candidates).filter((group) => checkEligible(group, rules, constraints, losers));
  const excess = groups.sort(byRank).splice(MAX_GROUPS);
  for (const group of excess) addLosers(losers, group, 'too_many_candidates');

  assignExclusions(kept.length > 0 ? [...kept, ...groups] : groups, rules);
  kept.forEach(holdExclusions);
  clearDistantDeadlines(groups, constraints.startMs + totalDurationMs(kept) + constraints.durationMs);
  const pod = new PartialPod(constraints, groups);
  const eligible = groups.filter((group) => pod.fits(group));
  const { winners, proved, work } = findBest(eligible, constraints, rules.workBudget);

  for (const group of winners) pod.add(group);
  const beaten: CandidateGroup<C>[] = [];
  for (const group of groups) {
    if (winners.includes(group)) continue;
    // A group can still fit here only if the search ran out of its work budget.
    if (pod.fits(group)) {
      pod.add(group);
      winners.push(group);
    } else beaten.push(group);
  }

  const ranked = inPlayingOrder(winners, constraints);
  const ordered = (ranked.some(mayExpire) && orderOnTime(ranked, constraints.startMs)) || ranked;
  for (const group of beaten) explainLoss(losers, group, pod, ordered);
  const ads: PlacedAd<C>[] = [];
  const prices = runnerUpPrices({ eligible, winners: ordered, beaten, pod, constraints, workBudget: rules.workBudget });
  ordered.forEach((group, at) => place(ads, group, prices[at] ?? 0, rules));
  return { ads, losers, proved: proved && excess.length === 0, work };
}

/**
 * Orders the winners by slot rule and then by rank. The most valuable ads play early, so that they are not lost if the
 * break is cut short.
 */
function inPlayingOrder<C extends Candidate>(
  winners: CandidateGroup<C>[],
  constraints: FillConstraints,
): CandidateGroup<C>[] {
  winners.sort(byRank);
  const first =
    winners.find((group) => group.slot === 'first') ??
    winners.find((group) => constraints.firstOpen && group.slot === 'first-or-last');
  const position = (group: CandidateGroup): number => (group === first ? 0 : group.slot === 'any' ? 1 : 2);
  return winners.some((group) => group.slot !== 'any') ? winners.sort((a, b) => position(a) - position(b)) : winners;
}

function explainLoss<C extends Candidate>(
  losers: Loser<C>[],
  group: CandidateGroup<C>,
  pod: PartialPod,
  winners: CandidateGroup[],
): void {
  const clash = findClash(group);
  if (clash) addLosers(losers, group, clash.reason, clash.holder);
  else if (!pod.hasSlotFor(group)) addLosers(losers, group, 'slot_taken', findSlotHolder(group, winners));
  else if (mayExpire(group) && !pod.staysOnTimeWith(group)) addLosers(losers, group, 'expired');
  else if (group.durationMs <= pod.remainingMs && group.ads.length > pod.remainingAds)
    addLosers(losers, group, 'max_ads');
  else addLosers(losers, group, group.ads.length > 1 ? 'bundle_did_not_fit' : 'outbid');
}

function findSlotHolder({ slot }: CandidateGroup, winners: CandidateGroup[]): CandidateGroup | undefined {
  const holder = winners.at(slot === 'first' ? 0 : -1);
  return holder?.slot === 'any' ? undefined : holder;
}

export function addLosers<C extends Candidate>(
  losers: Loser<C>[],
  group: CandidateGroup<C>,
  reason: LossReason,
  winner?: CandidateGroup,
): void {
  for (const candidate of group.ads)
    losers.push(winner ? { candidate, reason, lostTo: winner.id } : { candidate, reason });
}

function place<C extends Candidate>(
  ads: PlacedAd<C>[],
  group: CandidateGroup<C>,
  runnerUpMicros: number,
  rules: Rules,
): void {
  for (const candidate of group.ads) {
    const share =
      group.priceMicros === 0 ? 0 : Math.round((runnerUpMicros * candidate.priceMicros) / group.priceMicros);
    const owed = Math.min(candidate.priceMicros, Math.max(share, applicableFloorMicros(candidate, rules)));
    ads.push({ candidate, startMs: 0, runnerUpMicros: owed });
  }
}

/** Sets the ads' start times so that they play back to back, and returns where the last one ends. */
export function assignStartTimes(ads: readonly PlacedAd[], startMs: number): number {
  let endMs = startMs;
  for (const ad of ads) {
    ad.startMs = endMs;
    endMs += ad.candidate.durationMs;
  }
  return endMs;
}

export function totalPriceMicros(ads: readonly PlacedAd[]): number {
  return ads.reduce((sum, ad) => sum + ad.candidate.priceMicros, 0);
}
