import { DISCONTINUITY, lines, quoted, seconds } from '../playlist-text';
import type { MediaPlaylist } from '../read/media-playlist';
import { checkLimit } from '../read/playlist-lines';
import { headerText, segmentText, sequenceText } from '../segment-text';
import { liveEdgeDateMs } from '../stream-clock';

/**
 * A break as an HLS interstitial. Once it is published, no field may change, except that `endedAfterMs` may be added.
 */
export interface Interstitial {
  id: string;
  /** The start, on the stream's clock. See `liveEdgeDateMs`. */
  startDateMs: number;
  durationMs: number;
  assetListUri: string;
  /**
   * How much content to skip, where 0 inserts the break. Leave it out for a live stream: the player then skips only as
   * much as it played, so short pods and early returns need nothing more. If it is given, pad the pod with slate to
   * this length.
   */
  resumeOffsetMs?: number;
  /** The break was cut short after this long. */
  endedAfterMs?: number;
  cue?: 'PRE' | 'POST';
}

/** Keeps our ranges apart from the origin's, which often carry the same break id under another class. */
const ID_PREFIX = 'breakwater-';

/** The playlist version that introduced EXT-X-DEFINE. */
const VARIABLES_VERSION = 8;

function dateRanges(interstitial: Interstitial, query: string): string[] {
  const { id, startDateMs, durationMs, assetListUri, resumeOffsetMs, endedAfterMs, cue } = interstitial;
  const start = new Date(Math.round(startDateMs)).toISOString();
  const identity = `#EXT-X-DATERANGE:ID=${quoted(ID_PREFIX + id)},CLASS="com.apple.hls.interstitial",START-DATE="${start}"`;
  const attributes = [
    identity,
    cue && `CUE=${quoted(`${cue},ONCE`)}`,
    `DURATION=${seconds(durationMs)}`,
    `X-ASSET-LIST=${quoted(assetListUri).slice(0, -1)}${query}"`,
    resumeOffsetMs !== undefined && `X-RESUME-OFFSET=${seconds(resumeOffsetMs)}`,
    'X-RESTRICT="SKIP,JUMP"',
    'X-CONTENT-MAY-VARY="YES"',
    `X-TIMELINE-OCCUPIES="${resumeOffsetMs === 0 ? 'POINT' : 'RANGE'}"`,
  ];
  const opening = attributes.filter(Boolean).join(',');
  // The first tag never has a limit: an attribute cannot change, so that would rule out an early return.
  if (endedAfterMs === undefined || endedAfterMs >= durationMs) return [opening];
  return [opening, `${identity},X-PLAYOUT-LIMIT=${seconds(Math.max(0, endedAfterMs))}`];
}

/** Adds a variable to a multivariant playlist, for its media playlists to import. */
export function defineVariable(multivariant: string, name: string, value: string): string {
  const stated = Number(/^#EXT-X-VERSION:(\d+)/m.exec(multivariant)?.[1] ?? 0);
  const version = `#EXT-X-VERSION:${Math.max(stated, VARIABLES_VERSION)}`;
  const rest = multivariant.replace(/^#EXT(M3U|-X-VERSION:.*)\n/gm, '');
  return lines(['#EXTM3U', version, `#EXT-X-DEFINE:NAME=${quoted(name)},VALUE=${quoted(value)}`]) + rest;
}

/**
 * Writes the origin's playlist with a DATERANGE for each interstitial that has not left the window. It is the same for
 * every viewer. With no interstitials it is a plain pass-through, and needs no dates. `variable` names a variable of
 * the multivariant playlist, which the player adds to each asset list's URI as its only query parameter.
 */
export function renderInterstitialPlaylist(
  playlist: MediaPlaylist,
  interstitials: readonly Interstitial[],
  variable?: string,
): string {
  const { segments } = playlist;
  const topMs = interstitials.length > 0 ? (segments[0]?.dateMs ?? liveEdgeDateMs(playlist)) : 0;
  const current = interstitials.filter(({ startDateMs, durationMs, cue }) => cue ?? startDateMs + durationMs > topMs);
  const version = Math.max(playlist.version, variable ? VARIABLES_VERSION : 0);
  const query = variable ? `?${variable}={$${variable}}` : '';
  let text = headerText({ ...playlist, version }, playlist.targetSeconds);
  if (variable) text += `#EXT-X-DEFINE:IMPORT=${quoted(variable)}\n`;
  text += sequenceText(playlist.mediaSequence, playlist.discontinuitySequence);
  for (const [index, segment] of segments.entries()) {
    text +=
      (segment.startsDiscontinuity ? DISCONTINUITY : '') + segmentText(segment, segments[index - 1], segment.tags);
    checkLimit(text.length, 'expandedLength');
  }
  return (
    text +
    lines([...playlist.trailingTags, ...current.flatMap((each) => dateRanges(each, query))]) +
    (playlist.ended ? '#EXT-X-ENDLIST\n' : '')
  );
}
