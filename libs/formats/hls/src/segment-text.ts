import { dateTag, extinf, lines, NO_KEY, uriLine } from './playlist-text';
import type { Key, MediaPlaylist, Segment } from './read/media-playlist';

function keyText(keys: readonly Key[], sequence: number): string {
  const iv = `,IV=0x${sequence.toString(16).padStart(32, '0')}`;
  return lines(keys.map((key) => (key.impliedIv ? key.tag + iv : key.tag)));
}

/** Writes the KEY and MAP tags that take a player from the state of `before` to that of `segment`. */
function stateText(segment: Segment, before: Segment | undefined): string {
  let text = '';
  let inForce = before?.keys ?? [];
  const switchTo = (keys: readonly Key[]): void => {
    // A KEY tag replaces only the key of its own format, so dropping a format takes METHOD=NONE.
    if (keys.length < inForce.length) text += NO_KEY;
    text += keyText(keys, segment.sequence);
    inForce = keys;
  };
  if (segment.map && segment.map !== before?.map) {
    if (segment.map.keys !== inForce) switchTo(segment.map.keys);
    text += `${segment.map.tag}\n`;
  }
  if (segment.keys !== inForce || segment.keys.some((key) => key.impliedIv)) switchTo(segment.keys);
  return text;
}

/**
 * Writes a segment's lines, without its DISCONTINUITY. With no segment `before` it, they restate the key, map and date.
 * Implied IVs are written out, so the text stays right under any sequence number.
 */
export function segmentText(segment: Segment, before: Segment | undefined, tags: readonly string[]): string {
  const { dateMs, byteRange } = segment;
  const dated = dateMs !== undefined && (segment.statesDate || segment.startsDiscontinuity || !before);
  return (
    stateText(segment, before) +
    (dated ? dateTag(dateMs) : '') +
    lines(tags) +
    extinf(segment.durationMs) +
    (byteRange ? `#EXT-X-BYTERANGE:${byteRange.length}@${byteRange.offset}\n` : '') +
    uriLine(segment.uri)
  );
}

/** Writes the top of a media playlist, up to the two sequence tags. */
export function headerText(playlist: MediaPlaylist, targetSeconds: number): string {
  const first = playlist.segments[0];
  const version = Math.max(playlist.version, first?.map ? 6 : first?.byteRange ? 4 : 3);
  const type = playlist.type ? `#EXT-X-PLAYLIST-TYPE:${playlist.type}\n` : '';
  return `#EXTM3U\n#EXT-X-VERSION:${version}\n#EXT-X-TARGETDURATION:${targetSeconds}\n${type}${lines(playlist.headerTags)}`;
}

export const sequenceText = (mediaSequence: number, discontinuitySequence: number): string =>
  `#EXT-X-MEDIA-SEQUENCE:${mediaSequence}\n#EXT-X-DISCONTINUITY-SEQUENCE:${discontinuitySequence}\n`;
