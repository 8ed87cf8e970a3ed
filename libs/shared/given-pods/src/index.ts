/** Judging a decided pod at the moment it is given, and the one record of what each viewer was given. */
export { AdJudge, RESERVATION_GRACE_MS, reservationsHaveEnded } from './ad-judge';
export { GivenPodRepository, type Write } from './given-pod.repository';
export { GivenPodsService } from './given-pods.service';
export { GivenPodsModule } from './given-pods.module';
export { lockPodsExclusive, lockPodsShared } from './pod-lock';
export { PodRequestCounter } from './pod-request-counter';
