import type { FastifyRequest } from 'fastify';
import type { Channel } from '#channels';
import { type TokenRequest, verifyAuthToken } from '#hls';
import { ApiError } from '#http';

const SCHEME = /^\s*DCLKDAI\s+token\s*=\s*"?([^"]*?)"?$/i;

type PodFields = Omit<TokenRequest, 'network_code' | 'custom_asset_key' | 'event'>;

/** The fields of an `auth-token` that was signed for this channel and, if one is named, this pod. Otherwise a 401. */
export function signedFields(channel: Channel, token?: string, pod: PodFields = {}): ReadonlyMap<string, string> {
  const { network, assetKey, settings } = channel;
  const refuse = (message: string, reason: string) => new ApiError('UNAUTHENTICATED', message, { reason });
  if (!token) throw refuse('This request needs an auth-token', 'TOKEN_MISSING');
  if (!settings.hmacKey) throw refuse('The channel has no hmacKey to check the auth-token with', 'TOKEN_SIGNATURE');
  const request = {
    network_code: network,
    custom_asset_key: settings.customAssetKey ?? assetKey,
    event: assetKey,
    ...pod,
  };
  const verdict = verifyAuthToken(settings.hmacKey, token, request, Date.now());
  if (!verdict.valid) throw refuse(verdict.message, `TOKEN_${verdict.reason.toUpperCase()}`);
  return verdict.fields;
}

function tokenOf({ query, headers }: FastifyRequest): string | undefined {
  const inQuery = (query as Record<string, unknown> | undefined)?.['auth-token'];
  return typeof inQuery === 'string' && inQuery ? inQuery : SCHEME.exec(headers.authorization ?? '')?.[1];
}

/** On a channel with `requireSessionToken`, only a holder of its `hmacKey` may let viewers open sessions. */
export function assertSessionToken(channel: Channel, request: FastifyRequest, inBody?: string): void {
  if (!channel.settings.requireSessionToken) return;
  if (channel.settings.hmacKey === undefined) {
    throw new ApiError(
      'PERMISSION_DENIED',
      'This channel requires an auth-token, but has no hmacKey to check one with',
    );
  }
  const token = inBody ?? tokenOf(request);
  if (!token) {
    const how = 'send auth-token in the query, or "Authorization: DCLKDAI token=<token>"';
    throw new ApiError('UNAUTHENTICATED', `This channel requires a token: ${how}`);
  }
  signedFields(channel, token);
}
