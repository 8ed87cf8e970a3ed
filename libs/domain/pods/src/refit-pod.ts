import { compete, lineUp, lose, type Outcome, priceOf } from './compete';
import { byRank, hasLapsed, lengthOf, type Lot, type Space, toLots } from './lots';
import { type Rules, withDefaults } from './rules';
import { findBest } from './search';
import { forgetDistantLapses, isOnTime, mayLapse, orderOnTime } from './timetable';
import type { Candidate, Loser, LossReason, PlacedAd, PodResult, PodRules } from './types';

/**
 * Fits a pod that no viewer has been given yet to the real length of its break, which is `podRules.durationMs`.
 *
 * Ads keep their order. Earlier ads have first call on the time, so trimming comes off the end, a bundle at a time.
 * Time left over goes to the best of the spares under the same rules; they play after the kept ads, but before one
 * that holds the last slot and before the closing bumper. Spares that are already in the pod are ignored.
 *
 * The order changes only if an ad would otherwise lapse before it starts. Then the best of the decided ads that can
 * all start in time are kept, and those that lapse soonest play first.
 */
export function refitPod<C extends Candidate>(
  decided: readonly C[],
  spares: readonly C[],
  podRules: PodRules,
): PodResult<C> {
  const rules = withDefaults(podRules);
  const { openingBumperMs, closingBumperMs } = rules;
  const durationMs = Math.max(0, rules.durationMs + rules.toleranceMs - openingBumperMs - closingBumperMs);
  const space = { startMs: openingBumperMs, durationMs, ads: Infinity, firstOpen: true, lastOpen: true, kept: [] };
  const lots = toLots(decided);
  forgetDistantLapses(lots, openingBumperMs + durationMs);
  const good = lots.filter((lot) => !hasLapsed(lot, openingBumperMs));
  const trimmed = trim(good, durationMs);
  const kept = isOnTime(trimmed, openingBumperMs) ? trimmed : bestOnTime(good, space, rules);
  const dropped: Loser<C>[] = [];
  for (const lot of lots) if (!kept.includes(lot)) lose(dropped, lot, whyDropped(lot, kept, openingBumperMs));
  const last = lastSlotHolder(kept === trimmed ? lots : kept);
  const head = kept.filter((lot) => lot !== last);
  const tail = kept.filter((lot) => lot === last);

  const fresh = spares.filter((spare) => !decided.some(({ id }) => id === spare.id));
  const added = topUp(fresh, rules, head, tail, durationMs - lengthOf(kept));
  const ads = reorderedIfLate([...head.flatMap(place), ...added.ads, ...tail.flatMap(place)], openingBumperMs);
  lineUp(ads, openingBumperMs);
  const final = ads.at(-1);
  return {
    ...added,
    ads,
    openingBumper: final !== undefined && openingBumperMs > 0,
    closingBumper: final !== undefined && closingBumperMs > 0,
    durationMs: final ? final.startMs + final.candidate.durationMs + closingBumperMs : 0,
    losers: [...dropped, ...added.losers],
    priceMicros: priceOf(ads),
  };
}

/** A kept ad has been priced already, so it needs no runner-up. */
function place<C extends Candidate>({ ads }: Lot<C>): PlacedAd<C>[] {
  return ads.map((candidate) => ({ candidate, startMs: 0, runnerUpMicros: 0 }));
}

function trim<C extends Candidate>(lots: Lot<C>[], durationMs: number): Lot<C>[] {
  const kept: Lot<C>[] = [];
  let leftMs = durationMs;
  for (const lot of lots) {
    if (lot.durationMs > leftMs) continue;
    kept.push(lot);
    leftMs -= lot.durationMs;
  }
  return kept;
}

/** Decided ads keep every other rule among themselves, so only time is in question. */
function bestOnTime<C extends Candidate>(lots: Lot<C>[], space: Space, rules: Rules): Lot<C>[] {
  const ranked = lots.filter(({ durationMs }) => durationMs <= space.durationMs).sort(byRank);
  const { winners } = findBest(ranked, space, rules.workBudget);
  const best = lots.filter((lot) => winners.includes(lot));
  return isOnTime(best, space.startMs) ? best : (orderOnTime(best, space.startMs) ?? []);
}

const whyDropped = (lot: Lot, kept: readonly Lot[], startMs: number): LossReason =>
  mayLapse(lot) && !orderOnTime([...kept, lot], startMs) ? 'expired' : 'trimmed';

/** A spare may need to play ahead of the kept ads, or a kept ad ahead of the spares. */
function reorderedIfLate<C extends Candidate>(ads: PlacedAd<C>[], startMs: number): PlacedAd<C>[] {
  if (ads.every(({ candidate }) => candidate.latestStartMs === undefined)) return ads;
  const lots = toLots(ads.map(({ candidate }) => candidate));
  if (isOnTime(lots, startMs)) return ads;
  const order = orderOnTime(lots, startMs)?.flatMap((lot) => lot.ads) ?? [];
  return order.flatMap((ad) => ads.filter(({ candidate }) => candidate === ad));
}

/** An ad that may have either end, and is alone, counts as first. */
function lastSlotHolder(lots: readonly Lot[]): Lot | undefined {
  const last = lots.at(-1);
  return last?.slot === 'last' || (last?.slot === 'first-or-last' && lots.length > 1) ? last : undefined;
}

function topUp<C extends Candidate>(spares: C[], rules: Rules, head: Lot[], tail: Lot[], leftMs: number): Outcome<C> {
  const kept = [...head, ...tail];
  const ads = kept.reduce((left, lot) => left - lot.ads.length, rules.maxAds);
  const space = {
    startMs: rules.openingBumperMs,
    durationMs: leftMs,
    ads: Math.max(0, ads),
    firstOpen: head.length === 0,
    lastOpen: tail.length === 0,
    kept,
  };
  return compete(spares, rules, space);
}
