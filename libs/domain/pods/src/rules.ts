import type { Candidate, LossReason, PodRules } from './types';

/** The default of `PodRules.toleranceMs`. */
export const DEFAULT_TOLERANCE_MS = 500;
const DEFAULT_WORK_BUDGET = 20_000;

export type Rules = Required<PodRules>;

/**
 * The error for rules that make no sense, such as a negative or infinite duration.
 *
 * @example
 * ```ts
 * import { PodRulesError, solvePod } from 'breakwater/pods';
 *
 * try {
 *   solvePod([], { durationMs: -1 });
 * } catch (error) {
 *   if (!(error instanceof PodRulesError)) throw error;
 *   error.message; // => 'durationMs must be zero or more, but is -1'
 * }
 * ```
 */
export class PodRulesError extends RangeError {
  override readonly name = 'PodRulesError';
  readonly code = 'POD_RULES_INVALID';
}

function checkAmount(name: string, value: number): number {
  if (value >= 0) return value;
  throw new PodRulesError(`${name} must be zero or more, but is ${value}`);
}

export function withDefaults(rules: PodRules): Rules {
  if (rules.durationMs === Infinity) throw new PodRulesError('durationMs must be finite');
  return {
    durationMs: checkAmount('durationMs', rules.durationMs),
    toleranceMs: checkAmount('toleranceMs', rules.toleranceMs ?? DEFAULT_TOLERANCE_MS),
    maxAds: Math.floor(checkAmount('maxAds', rules.maxAds ?? Infinity)),
    minAdDurationMs: checkAmount('minAdDurationMs', rules.minAdDurationMs ?? 0),
    maxAdDurationMs: checkAmount('maxAdDurationMs', rules.maxAdDurationMs ?? Infinity),
    floorMicros: checkAmount('floorMicros', rules.floorMicros ?? 0),
    floorMicrosPerSecond: checkAmount('floorMicrosPerSecond', rules.floorMicrosPerSecond ?? 0),
    separateCategories: rules.separateCategories ?? true,
    separateAdvertisers: rules.separateAdvertisers ?? true,
    openingBumperMs: checkAmount('openingBumperMs', rules.openingBumperMs ?? 0),
    closingBumperMs: checkAmount('closingBumperMs', rules.closingBumperMs ?? 0),
    workBudget: checkAmount('workBudget', rules.workBudget ?? DEFAULT_WORK_BUDGET),
  };
}

/** Returns the length that an ad is sold as. Media of 29.97 s and of 30.03 s are both a 30 s spot. */
export function nominalSecondsOf(ad: Candidate): number {
  return Math.max(1, Math.round(ad.durationMs / 1000));
}

export function applicableFloorMicros(ad: Candidate, rules: Rules): number {
  return ad.floorExempt ? 0 : Math.ceil(Math.max(rules.floorMicros, rules.floorMicrosPerSecond * nominalSecondsOf(ad)));
}

/** Returns the reason why an ad cannot be in the pod whatever the other ads are, if there is one. */
export function findRefusal(ad: Candidate, rules: Rules): LossReason | undefined {
  const { priceMicros, durationMs, priority = 0 } = ad;
  const whole = Number.isSafeInteger(priceMicros) && Number.isSafeInteger(durationMs) && Number.isSafeInteger(priority);
  if (!whole || priceMicros < 0 || durationMs <= 0 || Number.isNaN(ad.latestStartMs)) return 'invalid';
  if (durationMs > rules.maxAdDurationMs + rules.toleranceMs) return 'too_long';
  if (durationMs < rules.minAdDurationMs - rules.toleranceMs) return 'too_short';
  return priceMicros < applicableFloorMicros(ad, rules) ? 'below_floor' : undefined;
}
