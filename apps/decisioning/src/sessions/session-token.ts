import type { FastifyRequest } from 'fastify';
import type { Channel } from '#channels';
import { verifyAuthToken } from '#hls';
import { ApiError } from '#http';

const SCHEME = /^\s*DCLKDAI\s+token\s*=\s*"?([^"]*?)"?$/i;

function tokenOf({ query, headers }: FastifyRequest): string | undefined {
  const inQuery = (query as Record<string, unknown> | undefined)?.['auth-token'];
  return typeof inQuery === 'string' && inQuery ? inQuery : SCHEME.exec(headers.authorization ?? '')?.[1];
}

/** On a channel with `requireSessionToken`, only a holder of its `hmacKey` may let viewers open sessions. */
export function assertSessionToken({ network, assetKey, settings }: Channel, request: FastifyRequest): void {
  if (!settings.requireSessionToken) return;
  if (settings.hmacKey === undefined) {
    throw new ApiError(
      'PERMISSION_DENIED',
      'This channel requires an auth-token, but has no hmacKey to check one with',
    );
  }
  const token = tokenOf(request);
  if (!token) {
    const how = 'send auth-token in the query, or "Authorization: DCLKDAI token=<token>"';
    throw new ApiError('UNAUTHENTICATED', `This channel requires a token: ${how}`);
  }
  const signedFor = { network_code: network, custom_asset_key: settings.customAssetKey ?? assetKey, event: assetKey };
  const verdict = verifyAuthToken(settings.hmacKey, token, signedFor, Date.now());
  if (!verdict.valid) throw new ApiError('UNAUTHENTICATED', verdict.message);
}
