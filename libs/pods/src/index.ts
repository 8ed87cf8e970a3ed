export { joinPod, LATE_JOIN_POLICIES, type JoinedPod, type LateJoinPolicy } from './join-pod';
export { refitPod, type RefitOptions } from './refit-pod';
export { DEFAULT_TOLERANCE_MS, PodRulesError } from './rules';
export { solvePod } from './solve-pod';
export type { Candidate, Loser, LossReason, PlacedAd, Pod, PodResult, PodRules, SlotRule } from './types';
