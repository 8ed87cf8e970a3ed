import { compete, lineUp, lose, priceOf, type Outcome } from './compete';
import { toLots, type Lot } from './lots';
import { checkAmount, withDefaults, type Rules } from './rules';
import type { Candidate, Loser, PlacedAd, Pod, PodResult, PodRules } from './types';

export interface RefitOptions {
  /**
   * How much of the break the viewer has been given, counting whatever is published to their player. Every ad,
   * bundle and bumper that starts before this stays where it is, even past the new end. 0 if absent.
   */
  shownMs?: number;
}

/**
 * Fits a decided pod to the real length of its break, which is `podRules.durationMs`.
 *
 * Ads keep their order. Earlier ads have first call on the time, so trimming comes off the end, a bundle at a time.
 * Time left over goes to the best of the spares under the same rules; they play after the kept ads, but before one
 * that holds the last slot and before the closing bumper. Spares that are already in the pod are ignored.
 */
export function refitPod<C extends Candidate>(
  pod: Pod<C>,
  spares: readonly C[],
  podRules: PodRules,
  options: RefitOptions = {},
): PodResult<C> {
  const rules = withDefaults(podRules);
  const shownMs = checkAmount('shownMs', options.shownMs ?? 0);
  const lots = toLots(pod.ads.map((ad) => ad.candidate));
  const adsOf = (some: Lot<C>[]): PlacedAd<C>[] =>
    pod.ads.filter((ad) => some.some((lot) => lot.ads.includes(ad.candidate))).map((ad) => ({ ...ad }));

  const shown = lots.filter((lot) => pod.ads.some((ad) => ad.candidate === lot.ads[0] && ad.startMs < shownMs));
  const shownAds = adsOf(shown);
  const closingShown = pod.closingBumper && endOf(pod.ads) < shownMs;
  const opens = shownMs > 0 ? pod.openingBumper : rules.openingBumperMs > 0;
  const resumeMs = Math.max(shownMs, endOf(shownAds), opens ? rules.openingBumperMs : 0);
  const limitMs = rules.durationMs + rules.toleranceMs - rules.closingBumperMs;

  const trimmed: Loser<C>[] = [];
  const { kept, leftMs } = trim(lots.slice(shown.length), limitMs - resumeMs, trimmed);
  const last = lastSlotHolder(lots);
  const head = kept.filter((lot) => lot !== last);
  const tail = kept.filter((lot) => lot === last);

  const fresh = spares.filter((spare) => !pod.ads.some((ad) => ad.candidate.id === spare.id));
  const closed = closingShown || shown.some((lot) => lot === last);
  const added = closed ? turnAway(fresh) : topUp(fresh, rules, [...shown, ...head], tail, leftMs);

  const toCome = [...adsOf(head), ...added.ads, ...adsOf(tail)];
  lineUp(toCome, resumeMs);
  const ads = [...shownAds, ...toCome];
  const openingBumper = opens && (ads.length > 0 || shownMs > 0);
  const endMs = Math.max(endOf(ads), openingBumper ? rules.openingBumperMs : 0);
  const closes = ads.length > 0 && rules.closingBumperMs > 0 && endMs >= shownMs && endMs <= limitMs;
  const closingBumper = closingShown || closes;
  return {
    ...added,
    ads,
    openingBumper,
    closingBumper,
    durationMs: endMs + (closingBumper ? rules.closingBumperMs : 0),
    losers: [...trimmed, ...added.losers],
    priceMicros: priceOf(ads),
  };
}

function endOf(ads: readonly PlacedAd[]): number {
  const last = ads.at(-1);
  return last ? last.startMs + last.candidate.durationMs : 0;
}

function trim<C extends Candidate>(lots: Lot<C>[], durationMs: number, losers: Loser<C>[]) {
  const kept: Lot<C>[] = [];
  let leftMs = Math.max(0, durationMs);
  for (const lot of lots) {
    if (lot.durationMs > leftMs) {
      lose(losers, lot, 'trimmed');
      continue;
    }
    kept.push(lot);
    leftMs -= lot.durationMs;
  }
  return { kept, leftMs };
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
    durationMs: leftMs,
    ads: Math.max(0, ads),
    firstOpen: head.length === 0,
    lastOpen: tail.length === 0,
  };
  return compete(spares, rules, space, kept);
}

function turnAway<C extends Candidate>(spares: C[]): Outcome<C> {
  return { ads: [], losers: spares.map((candidate) => ({ candidate, reason: 'pod_closed' })), proved: true, work: 0 };
}
