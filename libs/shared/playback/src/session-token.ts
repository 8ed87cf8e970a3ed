import type { FastifyRequest } from 'fastify';
import { createHmac } from 'node:crypto';
import { DAY_MS } from '#basics/units';
import type { Channel } from '#domain/channels';
import { newSessionId, type Session } from '#domain/sessions';
import { type TokenRequest, verifyAuthToken } from '#formats/hls';
import { ApiError } from '#platform/http';
import type { SessionReader } from '#shared/read-models';

const SCHEME = /^\s*DCLKDAI\s+token\s*=/i;

type PodFields = Omit<TokenRequest, 'network_code' | 'custom_asset_key' | 'event'>;

/**
 * Returns the fields of an `auth-token` that was signed for this channel and, if one is named, for this pod. Throws a
 * 401 for any other token.
 */
export function verifySignedFields(channel: Channel, token?: string, pod: PodFields = {}): ReadonlyMap<string, string> {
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

/** Returns the token from the `auth-token` parameter, or else from an `Authorization: DCLKDAI token=` header. */
function readToken({ query, headers }: FastifyRequest): string | undefined {
  const [, inQuery] = Object.entries(query ?? {}).find(([name]) => name.toLowerCase() === 'auth-token') ?? [];
  if (typeof inQuery === 'string' && inQuery) return inQuery;
  const { authorization = '' } = headers;
  const scheme = SCHEME.exec(authorization);
  return scheme?.input.slice(scheme[0].length).trim().replace(/^"|"$/g, '');
}

/**
 * Checks the token of a request that opens a session. On a channel that requires tokens, only a holder of its `hmacKey`
 * may let viewers open sessions. If tokens are for one viewer each, returns the secret part of the session's id, so
 * that every use of a token leads to the same session.
 */
export function verifySessionToken(channel: Channel, request: FastifyRequest, inBody?: string): Buffer | undefined {
  const { requireSessionToken, sessionTokenScope, hmacKey } = channel.settings;
  if (!requireSessionToken && sessionTokenScope === 'channel') return undefined;
  if (hmacKey === undefined) {
    throw new ApiError(
      'PERMISSION_DENIED',
      'This channel requires an auth-token, but has no hmacKey to check one with',
    );
  }
  const token = inBody ?? readToken(request);
  if (!token) {
    const how = 'send auth-token in the query, or "Authorization: DCLKDAI token=<token>"';
    throw new ApiError('UNAUTHENTICATED', `This channel requires a token: ${how}`);
  }
  const fields = verifySignedFields(channel, token);
  if (sessionTokenScope === 'channel') return undefined;
  if (!fields.get('viewer')) {
    const message = 'This channel requires an auth-token for one viewer: sign it with a viewer field';
    throw new ApiError('UNAUTHENTICATED', message, { reason: 'TOKEN_MISMATCH' });
  }
  return createHmac('sha256', hmacKey)
    .update(JSON.stringify([...fields]))
    .digest()
    .subarray(0, 16);
}

/**
 * Returns the session that a token has already opened, if any. A session id names its day, and the token may have been
 * used before midnight, so yesterday's id is tried too.
 */
export async function findSessionByToken(
  sessions: SessionReader,
  { id }: Channel,
  secret: Buffer,
): Promise<Session | undefined> {
  const nowMs = Date.now();
  const [today, yesterday] = [nowMs, nowMs - DAY_MS].map((timeMs) => sessions.get(newSessionId(id, timeMs, secret)));
  return (await Promise.all([today, yesterday])).findLast(Boolean);
}
