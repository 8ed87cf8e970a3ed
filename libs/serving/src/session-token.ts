import type { Channel } from '#channels';
import { type TokenRequest, verifyAuthToken } from '#hls';
import { ApiError } from '#http';

type PodFields = Omit<TokenRequest, 'network_code' | 'custom_asset_key' | 'event'>;

/** The fields of an `auth-token` that was signed for this channel and, if one is named, this pod. Otherwise a 401. */
export function signedFields(channel: Channel, token?: string, pod: PodFields = {}): ReadonlyMap<string, string> {
  const { network, assetKey, settings } = channel;
  const refuse = (message: string, reason: string) => new ApiError('UNAUTHENTICATED', message, { reason });
  if (!token) throw refuse('This request needs an auth-token', 'TOKEN_MISSING');
  if (!settings.hmacKey) throw refuse('The channel has no hmacKey to check the auth-token with', 'TOKEN_SIGNATURE');
  const request = { network_code: network, custom_asset_key: settings.customAssetKey ?? '', event: assetKey, ...pod };
  const verdict = verifyAuthToken(settings.hmacKey, token, request, Date.now());
  if (!verdict.valid) throw refuse(verdict.message, `TOKEN_${verdict.reason.toUpperCase()}`);
  return verdict.fields;
}

/** A new session needs a token if its channel says so. One that is given anyway must be good. */
export function checkSessionToken(channel: Channel, token?: string): void {
  const { requireSessionToken, hmacKey } = channel.settings;
  if (requireSessionToken || (token && hmacKey)) signedFields(channel, token);
}
