/** What decisioning and delivery must agree on, when they turn a stored decision into something to play. */
export { creativeMediaOf, mediaOfFile, type SourceFile, chooseSourceFile } from './creative-media';
export { addBeacons } from './our-beacons';
export { type BreakPodRules, buildPodRules, findPodSettings } from './pod-rules';
export {
  readAdsParams,
  checkPlayable,
  dashRefused,
  forwardedParams,
  noOrigin,
  paramsSchema,
  queryParamsSchema,
  targetedViewer,
  viewerAddress,
} from './playback-requests';
export { decidedSlots, type Fit, fitSlots, goodUntilMs, podStartMs, timeToFillMs } from './refit';
export { assertSessionToken, findSessionByToken, verifySignedFields } from './session-token';
