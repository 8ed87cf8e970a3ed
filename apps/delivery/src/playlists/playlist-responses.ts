import type { FastifyReply } from 'fastify';
import { HlsError } from '#formats/hls';
import { ApiError } from '#platform/http';

export const PLAYLIST_TYPE = 'application/vnd.apple.mpegurl';

export function sendPlaylist(reply: FastifyReply, text: string | Buffer, cacheControl = 'no-store'): FastifyReply {
  return reply.header('content-type', PLAYLIST_TYPE).header('cache-control', cacheControl).send(text);
}

/** Runs `work`, and turns an `HlsError` into a 400 with the same code and message. */
export function orBadRequest<Result>(work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof HlsError)) throw error;
    const status = error.code === 'SEGMENT_REQUEST_INVALID' ? 'INVALID_ARGUMENT' : 'FAILED_PRECONDITION';
    throw new ApiError(status, error.message, { reason: error.code });
  }
}

/** Returns a playlist's file name without `.m3u8`. Throws a 404 if it has another ending. */
export function parsePlaylistName(file: string): string {
  if (file.endsWith('.m3u8')) return file.slice(0, -'.m3u8'.length);
  throw new ApiError('NOT_FOUND', 'The name of a playlist ends in .m3u8');
}
