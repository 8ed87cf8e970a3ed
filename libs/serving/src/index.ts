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
  queryParamsSchema,
} from './playback-requests';
export { decidedSlots, fitSlots, hasExpired, mayNeedRefit, needsRefit, refit } from './refit';
export { assertSessionToken, signedFields } from './session-token';
