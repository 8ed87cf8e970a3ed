import { decodeText, TextEncodingError } from '#basics/text';
import { MarkerError } from '../faults';

export const MAX_PLAYLIST_BYTES = 8 * 1024 * 1024;

const MAX_LINES = 500_000;

export interface Line {
  number: number;
  /** In upper case and without its `#`. Absent when the line is a URI. */
  tag?: string;
  value: string;
}

function textOf(input: string | Uint8Array): string {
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

function parseLine(text: string, number: number): Line {
  if (!text.startsWith('#')) return { number, value: text };
  const end = text.includes(':') ? text.indexOf(':') : text.length;
  return { number, tag: text.slice(1, end).trimEnd().toUpperCase(), value: text.slice(end + 1).trim() };
}

/** The tags and URIs of a playlist, without blank lines and comments. */
export function playlistLines(input: string | Uint8Array): Line[] {
  const written = textOf(input).split(/\r\n?|\n/, MAX_LINES + 1);
  if (written.length > MAX_LINES)
    throw new MarkerError('MARKERS_TOO_LARGE', `the playlist has more than ${MAX_LINES} lines`);
  const lines: Line[] = [];
  for (const [index, raw] of written.entries()) {
    const text = raw.trim();
    if (/^(#EXT|[^#])/i.test(text)) lines.push(parseLine(text, index + 1));
  }
  if (lines[0]?.tag !== 'EXTM3U') {
    throw new MarkerError('MARKERS_WRONG_DOCUMENT', 'this is not an HLS playlist: it does not start with #EXTM3U');
  }
  return lines;
}

/** The URI of a multivariant playlist's first variant, as written. For a media playlist, undefined. */
export function mediaPlaylistUri(input: string | Uint8Array): string | undefined {
  const lines = playlistLines(input);
  const variant = lines.findIndex(({ tag }) => tag === 'EXT-X-STREAM-INF');
  return variant < 0 ? undefined : lines.slice(variant).find(({ tag }) => tag === undefined)?.value;
}
