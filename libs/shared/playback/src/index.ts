export { HeadChecksModule } from './head-checks.module';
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
export { assertSessionToken, findSessionByToken, verifySignedFields } from './session-token';
