/** What the services that answer players share: reading a player's request, checking its token, and refusing it. */
export { HeadChecksModule } from './head-checks.module';
export { assertPlayable, dashRefused, noOrigin, unknownSession } from './playback-errors';
export { pickOriginParams, targetingParamsSchema, queryParamsSchema, readAdsParams } from './player-params';
export { parseViewerParams, resolveViewerAddress } from './request-viewer';
export { verifySessionToken, findSessionByToken, verifySignedFields } from './session-token';
