export { AdJudge } from './ad-judge';
export { GivenPodRepository, type GivenPodWrite } from './given-pod.repository';
export { GivenPodsService } from './given-pods.service';
export { GivenPodsModule } from './given-pods.module';
export { lockPodsExclusive, lockPodsShared } from './pod-lock.repository';
export { PodRequestCounter } from './pod-request-counter';
