import { HlsError } from './hls-error';
import type { MediaPlaylist } from './read/media-playlist';

/** A splice this soon after a segment boundary, which is about one frame, was meant to be on that boundary. */
const SPLICE_TOLERANCE_MS = 50;

export const nextSequence = (playlist: MediaPlaylist): number => playlist.mediaSequence + playlist.segments.length;

/**
 * Returns the date at the end of the last segment. This is "now" on the stream's clock, which may be far from the
 * server's. Throws NO_PROGRAM_DATE_TIME if the playlist has no dates.
 */
export function liveEdgeDateMs(playlist: MediaPlaylist): number {
  const last = playlist.segments.at(-1);
  if (last?.dateMs !== undefined) return last.dateMs + last.durationMs;
  throw new HlsError(
    'NO_PROGRAM_DATE_TIME',
    'the origin playlist has no EXT-X-PROGRAM-DATE-TIME, so an interstitial or a timed break cannot be placed',
  );
}

/**
 * Returns the first segment that starts at or after a moment, so that cutting there loses no programme. A moment within
 * the last segment gives the number of the next one. Returns undefined while the moment lies beyond the playlist.
 */
export function sequenceAt(playlist: MediaPlaylist, at: { dateMs: number } | { offsetMs: number }): number | undefined {
  const byDate = 'dateMs' in at;
  const endMs = byDate ? liveEdgeDateMs(playlist) : playlist.durationMs;
  const earliestMs = (byDate ? at.dateMs : at.offsetMs) - SPLICE_TOLERANCE_MS;
  if (earliestMs > endMs) return undefined;
  const found = playlist.segments.find((segment) => (byDate ? (segment.dateMs ?? 0) : segment.offsetMs) >= earliestMs);
  return found?.sequence ?? nextSequence(playlist);
}
