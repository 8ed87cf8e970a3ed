/** Judging a decided pod at the moment it is given, and the one record of what each viewer was given. */
export { AdJudge, HOLD_GRACE_MS, holdsHaveEnded } from './ad-judge';
export {
  adMsOf,
  contentMsOf,
  decidedMsOf,
  givenAdSchema,
  type GivenPod,
  givenPodSchema,
  type HlsPod,
  leftOutOf,
  recordOf,
  slotsOf,
  type StoredPod,
  vastPod,
} from './given-pod';
export { GivenPodRepository, type Write } from './given-pod.repository';
export { GivenPods } from './given-pods';
export { GivenPodsModule } from './given-pods.module';
export { lockPodsExclusive, lockPodsShared } from './pod-lock';
export { mayBeReplaced, RENEWAL_LEAD_MS } from './renewal';
export { countAds, replacedTotals } from './totals';
