/**
 * Chooses the ads for a break. Given candidates with prices and lengths, it finds the pod of highest value that keeps
 * the break's rules: length, ad count, floors, competitive separation, first and last slots, and bundles.
 *
 * - `solvePod` chooses a pod, by branch and bound.
 * - `refitPod` adapts a chosen pod when the break turns out longer or shorter.
 *
 * Both are synchronous and deterministic. Prices are integer micros for one impression, so 20 CPM is 20,000.
 *
 * @packageDocumentation
 */

export { refitPod } from './refit-pod';
export { DEFAULT_TOLERANCE_MS, PodRulesError } from './rules';
export { areAlternatives } from './second-price';
export { solvePod } from './solve-pod';
export type { Candidate, Loser, LossReason, PlacedAd, Pod, PodResult, PodRules, SlotRule } from './types';
