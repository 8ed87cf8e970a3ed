import { DISCONTINUITY, lines, quoted, seconds } from '../playlist-text';
import type { MediaPlaylist } from '../read/media-playlist';
import { checkLimit } from '../read/playlist-lines';
import { headerText, segmentText, sequenceText } from '../segment-text';
import { liveEdgeDateMs } from '../stream-clock';

/** Once published, nothing here may change, except that `endedAfterMs` may be added. */
export interface Interstitial {
  id: string;
  /** On the stream's clock: see `liveEdgeDateMs`. */
  startDateMs: number;
  durationMs: number;
  assetListUri: string;
  /**
   * Content to skip; 0 inserts. Leave it out on live: the player then skips only as much as it played, so short pods
   * and early returns need nothing more. With it, pad the pod with slate to this length.
   */
  resumeOffsetMs?: number;
  /** The break was cut short after this long. */
  endedAfterMs?: number;
  cue?: 'PRE' | 'POST';
}

/** Keeps our ranges apart from the origin's, which often carry the same break id under another class. */
const ID_PREFIX = 'breakwater-';

/** EXT-X-DEFINE came with this version. */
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

/** A multivariant playlist that sets a variable for its media playlists to import. */
export function defineVariable(multivariant: string, name: string, value: string): string {
  const stated = Number(/^#EXT-X-VERSION:(\d+)/m.exec(multivariant)?.[1] ?? 0);
  const version = `#EXT-X-VERSION:${Math.max(stated, VARIABLES_VERSION)}`;
  const rest = multivariant.replace(/^#EXT(M3U|-X-VERSION:.*)\n/gm, '');
  return lines(['#EXTM3U', version, `#EXT-X-DEFINE:NAME=${quoted(name)},VALUE=${quoted(value)}`]) + rest;
}

/**
 * The origin's playlist, the same for every viewer, with a DATERANGE for each interstitial that has not left the
 * window. With no interstitials it is a plain pass-through, and needs no dates. `variable` names a variable of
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
