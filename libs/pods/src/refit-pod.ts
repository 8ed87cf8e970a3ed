import { compete, lineUp, lose, priceOf, type Outcome } from './compete';
import { toLots, type Lot } from './lots';
import { withDefaults, type Rules } from './rules';
import type { Candidate, Loser, PlacedAd, PodResult, PodRules } from './types';

/**
 * Fits a pod that no viewer has been given yet to the real length of its break, which is `podRules.durationMs`.
 *
 * Ads keep their order. Earlier ads have first call on the time, so trimming comes off the end, a bundle at a time.
 * Time left over goes to the best of the spares under the same rules; they play after the kept ads, but before one
 * that holds the last slot and before the closing bumper. Spares that are already in the pod are ignored.
 */
export function refitPod<C extends Candidate>(
  decided: readonly C[],
  spares: readonly C[],
  podRules: PodRules,
): PodResult<C> {
  const rules = withDefaults(podRules);
  const { openingBumperMs, closingBumperMs } = rules;
  const lots = toLots(decided);
  const trimmed: Loser<C>[] = [];
  const { kept, leftMs } = trim(
    lots,
    rules.durationMs + rules.toleranceMs - openingBumperMs - closingBumperMs,
    trimmed,
  );
  const last = lastSlotHolder(lots);
  const head = kept.filter((lot) => lot !== last);
  const tail = kept.filter((lot) => lot === last);

  const fresh = spares.filter((spare) => !decided.some(({ id }) => id === spare.id));
  const added = topUp(fresh, rules, head, tail, leftMs);
  const ads = [...head.flatMap(place), ...added.ads, ...tail.flatMap(place)];
  lineUp(ads, openingBumperMs);
  const final = ads.at(-1);
  return {
    ...added,
    ads,
    openingBumper: final !== undefined && openingBumperMs > 0,
    closingBumper: final !== undefined && closingBumperMs > 0,
    durationMs: final ? final.startMs + final.candidate.durationMs + closingBumperMs : 0,
    losers: [...trimmed, ...added.losers],
    priceMicros: priceOf(ads),
  };
}

/** A kept ad has been priced already, so it needs no runner-up. */
function place<C extends Candidate>({ ads }: Lot<C>): PlacedAd<C>[] {
  return ads.map((candidate) => ({ candidate, startMs: 0, runnerUpMicros: 0 }));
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
