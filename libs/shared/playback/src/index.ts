/** What the services that answer players share: reading a player's request, checking its token, and refusing it. */
export { HeadChecksModule } from './head-checks.module';
export { checkPlayable, dashRefused, noOrigin, unknownSession } from './playback-errors';
export { forwardedParams, paramsSchema, queryParamsSchema, readAdsParams } from './player-params';
export { targetedViewer, viewerAddress } from './request-viewer';
export { assertSessionToken, findSessionByToken, verifySignedFields } from './session-token';
