import { decodeText, TextEncodingError } from '#basics/text';
import { type ParsedLine, parseLine, PLAYLIST_LIMITS, splitLines, tagAndUriLines } from '#formats/hls';
import { MarkerError } from '../faults';

export const MAX_PLAYLIST_BYTES = PLAYLIST_LIMITS.bytes;

const MAX_LINES = 500_000;

function decode(input: string | Uint8Array): string {
  if (input.length > MAX_PLAYLIST_BYTES) {
    throw new MarkerError('MARKERS_TOO_LARGE', `the playlist is larger than the limit of ${MAX_PLAYLIST_BYTES} bytes`);
  }
  try {
    return typeof input === 'string' ? input : decodeText(input);
  } catch (cause) {
    if (!(cause instanceof TextEncodingError)) throw cause;
    throw new MarkerError('MARKERS_UNREADABLE', cause.message, { cause });
  }
}

/** Returns the tags and URIs of a playlist. Throws `MarkerError` if it is too large, unreadable or not a playlist. */
export function readPlaylistLines(input: string | Uint8Array): ParsedLine[] {
  const written = splitLines(decode(input), MAX_LINES + 1);
  if (written.length > MAX_LINES)
    throw new MarkerError('MARKERS_TOO_LARGE', `the playlist has more than ${MAX_LINES} lines`);
  const lines = Array.from(tagAndUriLines(written), parseLine);
  if (lines[0]?.tag !== 'EXTM3U') {
    throw new MarkerError('MARKERS_WRONG_DOCUMENT', 'this is not an HLS playlist: it does not start with #EXTM3U');
  }
  return lines;
}

/** Returns the URI of a multivariant playlist's first variant, as written, or undefined for a media playlist. */
export function mediaPlaylistUri(input: string | Uint8Array): string | undefined {
  const lines = readPlaylistLines(input);
  const variant = lines.findIndex(({ tag }) => tag === 'EXT-X-STREAM-INF');
  return variant < 0 ? undefined : lines.slice(variant).find(({ tag }) => tag === undefined)?.value;
}
