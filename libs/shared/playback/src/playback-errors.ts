import type { Channel } from '#domain/channels';
import { ApiError } from '#platform/http';

export const unknownSession = (): ApiError =>
  new ApiError('NOT_FOUND', 'The session is unknown or has expired; open a new one');

export const noOrigin = (): ApiError =>
  new ApiError('FAILED_PRECONDITION', 'The channel has no HLS origin; set its origin.hlsUrl');

export const dashRefused = (): ApiError =>
  new ApiError('INVALID_ARGUMENT', 'DASH output is not supported; ask for HLS (.m3u8)', { reason: 'DASH_UNSUPPORTED' });

/**
 * Throws a 400 unless the asset is HLS and the channel has an origin. The channel's one origin is played whatever the
 * asset is called, so only the asset's format matters.
 */
export function assertPlayable({ settings }: Channel, asset: string): void {
  if (/\.mpd$/i.test(asset)) throw dashRefused();
  if (!/\.m3u8$/i.test(asset)) throw ApiError.invalid([{ field: 'asset', description: 'must end in .m3u8' }]);
  if (!settings.origin.hlsUrl) throw noOrigin();
}
