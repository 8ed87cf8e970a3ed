import {
  byRank,
  type CandidateGroup,
  type FillConstraints,
  groupCandidates,
  hasExpired,
  totalDurationMs,
} from './candidate-group';
import { addLosers, assignStartTimes, fillPod, type FillResult, totalPriceMicros } from './fill-pod';
import { type Rules, withDefaults } from './rules';
import { findBest } from './search';
import { clearDistantDeadlines, isOnTime, mayExpire, orderOnTime } from './start-deadlines';
import type { Candidate, Loser, LossReason, PlacedAd, PodResult, PodRules } from './types';

/**
 * Fits a pod that was decided earlier to the real length of its break, which is `podRules.durationMs`. Use it only
 * before a viewer has been given the pod.
 *
 * Ads keep their order. Earlier ads get the time first, so trimming comes off the end, a bundle at a time. Time left
 * over goes to the best of the spares under the same rules. They play after the kept ads, but before one that holds the
 * last slot and before the closing bumper. Spares that are already in the pod are ignored.
 *
 * The order changes only if an ad would otherwise expire before it starts. Then the best of the decided ads that can
 * all start in time are kept, and those that expire soonest play first.
 *
 * @example
 * ```ts
 * import { refitPod } from 'breakwater/pods';
 *
 * const decided = [
 *   { id: 'boots', priceMicros: 20_000, durationMs: 30_000 },
 *   { id: 'cola', priceMicros: 15_000, durationMs: 30_000 },
 * ];
 * const spares = [{ id: 'promo', priceMicros: 0, durationMs: 15_000 }];
 *
 * const pod = refitPod(decided, spares, { durationMs: 45_000 });
 * pod.ads.map(({ candidate }) => candidate.id); // => ['boots', 'promo']
 * pod.losers.map(({ candidate, reason }) => `${candidate.id}: ${reason}`); // => ['cola: trimmed']
 * ```
 */
export function refitPod<C extends Candidate>(
  decided: readonly C[],
  spares: readonly C[],
  podRules: PodRules,
): PodResult<C> {
  const rules = withDefaults(podRules);
  const { openingBumperMs, closingBumperMs } = rules;
  const durationMs = Math.max(0, rules.durationMs + rules.toleranceMs - openingBumperMs - closingBumperMs);
  const constraints = {
    startMs: openingBumperMs,
    durationMs,
    ads: Infinity,
    firstOpen: true,
    lastOpen: true,
    kept: [],
  };
  const groups = groupCandidates(decided);
  clearDistantDeadlines(groups, openingBumperMs + durationMs);
  const unexpired = groups.filter((group) => !hasExpired(group, openingBumperMs));
  const trimmed = trim(unexpired, durationMs);
  const kept = isOnTime(trimmed, openingBumperMs) ? trimmed : bestOnTime(unexpired, constraints, rules);
  const dropped: Loser<C>[] = [];
  for (const group of groups)
    if (!kept.includes(group)) addLosers(dropped, group, whyDropped(group, kept, openingBumperMs));
  const last = lastSlotHolder(kept === trimmed ? groups : kept);
  const head = kept.filter((group) => group !== last);
  const tail = kept.filter((group) => group === last);

  const fresh = spares.filter((spare) => !decided.some(({ id }) => id === spare.id));
  const added = topUp(fresh, rules, head, tail, durationMs - totalDurationMs(kept));
  const ads = reorderedIfLate([...head.flatMap(place), ...added.ads, ...tail.flatMap(place)], openingBumperMs);
  assignStartTimes(ads, openingBumperMs);
  const final = ads.at(-1);
  return {
    ...added,
    ads,
    openingBumper: final !== undefined && openingBumperMs > 0,
    closingBumper: final !== undefined && closingBumperMs > 0,
    durationMs: final ? final.startMs + final.candidate.durationMs + closingBumperMs : 0,
    losers: [...dropped, ...added.losers],
    priceMicros: totalPriceMicros(ads),
  };
}

/** Places the ads of a kept group. They have been priced already, so they need no runner-up. */
function place<C extends Candidate>({ ads }: CandidateGroup<C>): PlacedAd<C>[] {
  return ads.map((candidate) => ({ candidate, startMs: 0, runnerUpMicros: 0 }));
}

function trim<C extends Candidate>(groups: CandidateGroup<C>[], durationMs: number): CandidateGroup<C>[] {
  const kept: CandidateGroup<C>[] = [];
  let leftMs = durationMs;
  for (const group of groups) {
    if (group.durationMs > leftMs) continue;
    kept.push(group);
    leftMs -= group.durationMs;
  }
  return kept;
}

/** Returns the best groups that can all start in time. Decided ads already keep every other rule among themselves. */
function bestOnTime<C extends Candidate>(
  groups: CandidateGroup<C>[],
  constraints: FillConstraints,
  rules: Rules,
): CandidateGroup<C>[] {
  const ranked = groups.filter(({ durationMs }) => durationMs <= constraints.durationMs).sort(byRank);
  const { winners } = findBest(ranked, constraints, rules.workBudget);
  const best = groups.filter((group) => winners.includes(group));
  return isOnTime(best, constraints.startMs) ? best : (orderOnTime(best, constraints.startMs) ?? []);
}

const whyDropped = (group: CandidateGroup, kept: readonly CandidateGroup[], startMs: number): LossReason =>
  mayExpire(group) && !orderOnTime([...kept, group], startMs) ? 'expired' : 'trimmed';

/**
 * Reorders the ads if one would start too late. A spare may need to play ahead of the kept ads, or a kept ad ahead of
 * the spares.
 */
function reorderedIfLate<C extends Candidate>(ads: PlacedAd<C>[], startMs: number): PlacedAd<C>[] {
  if (ads.every(({ candidate }) => candidate.latestStartMs === undefined)) return ads;
  const groups = groupCandidates(ads.map(({ candidate }) => candidate));
  if (isOnTime(groups, startMs)) return ads;
  const order = orderOnTime(groups, startMs)?.flatMap((group) => group.ads) ?? [];
  return order.flatMap((ad) => ads.filter(({ candidate }) => candidate === ad));
}

/** Returns the group that holds the last slot, if any. A `first-or-last` group that is alone counts as first. */
function lastSlotHolder(groups: readonly CandidateGroup[]): CandidateGroup | undefined {
  const last = groups.at(-1);
  return last?.slot === 'last' || (last?.slot === 'first-or-last' && groups.length > 1) ? last : undefined;
}

function topUp<C extends Candidate>(
  spares: C[],
  rules: Rules,
  head: CandidateGroup[],
  tail: CandidateGroup[],
  leftMs: number,
): FillResult<C> {
  const kept = [...head, ...tail];
  const ads = kept.reduce((left, group) => left - group.ads.length, rules.maxAds);
  const constraints = {
    startMs: rules.openingBumperMs,
    durationMs: leftMs,
    ads: Math.max(0, ads),
    firstOpen: head.length === 0,
    lastOpen: tail.length === 0,
    kept,
  };
  return fillPod(spares, rules, constraints);
}
