import { assignStartTimes, fillPod, totalPriceMicros } from './fill-pod';
import { withDefaults } from './rules';
import type { Candidate, PodResult, PodRules } from './types';

/**
 * Returns the best pod that the rules allow, with a reason for every ad that is left out.
 *
 * Pods are compared one priority at a time, from the highest. The better pod is the one whose ads of that priority earn
 * more; failing that, fill more time (each ad taken to the nearest second); failing that, are fewer. Only a tie on all
 * three lets the next priority count. So a lower priority never takes money or time from a higher one, and an unpaid ad
 * of high priority still plays. The order of the candidates matters only within a bundle.
 *
 * A bad candidate loses as `invalid`. Only bad rules throw, with a `PodRulesError`.
 *
 * @example
 * ```ts
 * import { solvePod } from 'breakwater/pods';
 *
 * const pod = solvePod(
 *   [
 *     { id: 'car', priceMicros: 30_000, durationMs: 60_000 },
 *     { id: 'boots', priceMicros: 20_000, durationMs: 30_000 },
 *     { id: 'cola', priceMicros: 15_000, durationMs: 30_000 },
 *   ],
 *   { durationMs: 60_000 },
 * );
 * pod.ads.map(({ candidate }) => candidate.id); // => ['boots', 'cola']
 * pod.priceMicros; // => 35_000
 * pod.losers.map(({ candidate, reason }) => `${candidate.id}: ${reason}`); // => ['car: outbid']
 * ```
 */
export function solvePod<C extends Candidate>(candidates: readonly C[], podRules: PodRules): PodResult<C> {
  const rules = withDefaults(podRules);
  const { ads, losers, proved, work } = fillPod(candidates, rules, {
    startMs: rules.openingBumperMs,
    durationMs: Math.max(0, rules.durationMs + rules.toleranceMs - rules.openingBumperMs - rules.closingBumperMs),
    ads: rules.maxAds,
    firstOpen: true,
    lastOpen: true,
    kept: [],
  });
  const filled = ads.length > 0;
  return {
    ads,
    openingBumper: filled && rules.openingBumperMs > 0,
    closingBumper: filled && rules.closingBumperMs > 0,
    durationMs: filled ? assignStartTimes(ads, rules.openingBumperMs) + rules.closingBumperMs : 0,
    losers,
    priceMicros: totalPriceMicros(ads),
    proved,
    work,
  };
}
