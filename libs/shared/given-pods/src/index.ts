/** Judging a decided pod at the moment it is given, and the one record of what each viewer was given. */
export { AdJudge, RESERVATION_GRACE_MS, reservationsHaveEnded } from './ad-judge';
export {
  adMsOf,
  contentMsOf,
  decidedMsOf,
  givenAdSchema,
  type GivenPod,
  givenPodSchema,
  type HlsPod,
  listLeftOutAds,
  toGivenPod,
  givenSlots,
  type StoredGivenPod,
  givenVastPod,
} from './given-pod';
export { GivenPodRepository, type Write } from './given-pod.repository';
export { GivenPodsService } from './given-pods';
export { GivenPodsModule } from './given-pods.module';
export { lockPodsExclusive, lockPodsShared } from './pod-lock';
export { mayBeReplaced, RENEWAL_LEAD_MS } from './renewal';
export { countAds, replacedTotals } from './totals';
