export { refitPod } from './refit-pod';
export { DEFAULT_TOLERANCE_MS, PodRulesError } from './rules';
export { areAlternatives } from './second-price';
export { solvePod } from './solve-pod';
export type { Candidate, Loser, LossReason, PlacedAd, Pod, PodResult, PodRules, SlotRule } from './types';
