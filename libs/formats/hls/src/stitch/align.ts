import { HlsError } from '../hls-error';
import type { MediaPlaylist } from '../read/media-playlist';
import { nextSequence } from '../stream-clock';
import type { Cursor } from './timeline';

/** A segment on the channel's clock. */
export interface Step {
  sequence: number;
  startMs: number;
  durationMs: number;
  discontinuity: number;
  dateMs?: number;
  /** This is set on an estimate of a segment that was never read. It is the first later segment that was read. */
  missedUntil?: number;
}

/** Rounded durations make renditions drift apart slowly. A larger difference is a jump in the dates, and is ignored. */
const MAX_DRIFT_MS = 1000;
/** A playlist that ends more than this many segments before the cursor has restarted, and is not just a stale copy. */
const MAX_STALE_SEGMENTS = 10;
const MAX_MISSED_STEPS = 4000;

const meanDurationMs = (playlist: MediaPlaylist): number => playlist.durationMs / playlist.segments.length;

/** Returns where a window starts on the channel's clock. Segments that were never read count as of average length. */
export function windowStartMs(playlist: MediaPlaylist, cursor: Cursor): number {
  const index = cursor.nextSequence - playlist.mediaSequence;
  if (index < 0) return cursor.nextMs - index * meanDurationMs(playlist);
  const unseen = index - playlist.segments.length;
  return (
    cursor.nextMs - (playlist.segments[index]?.offsetMs ?? playlist.durationMs + unseen * meanDurationMs(playlist))
  );
}

export function checkNotRewound(id: string, playlist: MediaPlaylist, cursor: Cursor): void {
  const end = nextSequence(playlist);
  if (cursor.nextSequence - end <= Math.max(MAX_STALE_SEGMENTS, playlist.segments.length)) return;
  throw new HlsError('ORIGIN_REWOUND', `the media sequence of ${id} fell from ${cursor.nextSequence} to ${end}`);
}

/** Returns how long after the lead's window a follower's starts, or undefined if the playlists do not tell. */
function knownLagMs(follower: MediaPlaylist, lead: MediaPlaylist): number | undefined {
  if (follower.type && lead.type) return 0;
  const ours = follower.segments.findLast((segment) => segment.sequence < nextSequence(lead)) ?? follower.segments[0];
  const counterpart = ours && lead.segments[ours.sequence - lead.mediaSequence];
  const theirs = counterpart ?? lead.segments.at(-1);
  if (!ours || !theirs) return undefined;
  const lagMs = theirs.offsetMs - ours.offsetMs;
  if (ours.dateMs !== undefined && theirs.dateMs !== undefined) return lagMs + ours.dateMs - theirs.dateMs;
  return counterpart && Math.abs(counterpart.durationMs - ours.durationMs) < counterpart.durationMs / 10
    ? lagMs
    : undefined;
}

/**
 * Returns where the window of a follower, which is any rendition but the lead, starts. It goes by dates, or else by
 * equal sequence numbers, or else by taking the two live edges to be the same moment.
 */
export function followerStartMs(
  follower: MediaPlaylist,
  cursor: Cursor | undefined,
  lead: MediaPlaylist,
  leadStartMs: number,
): number {
  const lagMs = knownLagMs(follower, lead);
  if (!cursor) return leadStartMs + (lagMs ?? (lead.ended ? 0 : lead.durationMs - follower.durationMs));
  const carriedMs = windowStartMs(follower, cursor);
  if (lagMs === undefined) return carriedMs;
  const missedSome = cursor.nextSequence < follower.mediaSequence;
  return missedSome || Math.abs(leadStartMs + lagMs - carriedMs) < MAX_DRIFT_MS ? leadStartMs + lagMs : carriedMs;
}

/** Returns the segments from the cursor on, with estimates for those that left the window between two polls. */
export function stepsAfter(cursor: Cursor, playlist: MediaPlaylist, startMs: number): Step[] {
  const missed = playlist.mediaSequence - cursor.nextSequence;
  const durationMs = Math.max(0, startMs - cursor.nextMs) / missed;
  const estimated = Array.from({ length: Math.min(missed, MAX_MISSED_STEPS) }, (_, index) => ({
    sequence: cursor.nextSequence + index,
    startMs: cursor.nextMs + index * durationMs,
    durationMs,
    discontinuity: cursor.discontinuity,
    missedUntil: playlist.mediaSequence,
  }));
  const seen = playlist.segments.slice(Math.max(0, -missed));
  return [...estimated, ...seen.map((segment) => ({ ...segment, startMs: startMs + segment.offsetMs }))];
}
