/** What decisioning and delivery must agree on, when they turn a stored decision into something to play. */
export { creativeMediaOf, mediaOfFile, type SourceFile, sourceFileOf } from './creative-media';
export { withOurBeacons } from './our-beacons';
export { type AvailRules, podRulesOf, podSettingsOf } from './pod-rules';
export {
  adsParamsOf,
  checkPlayable,
  dashRefused,
  forwardedParams,
  noOrigin,
  paramsSchema,
  queryParamsSchema,
  targetedViewer,
  viewerAddress,
} from './playback-requests';
export { decidedSlots, type Fit, fitSlots, goodUntilMs, playTimeOf, timeToFillMs } from './refit';
export { assertSessionToken, sessionOfToken, signedFields } from './session-token';
