// The line syntax of a playlist (RFC 8216 §4.1). Nothing here refuses a playlist: the stitcher's reader is strict and
// the marker scanner is lenient, so each applies its own limits and raises its own errors.

/** A line that is neither blank nor a comment, without the blanks around it. */
export interface SourceLine {
  /** The line's number in the playlist, from 1. */
  number: number;
  text: string;
}

/** A tag or a URI. */
export interface ParsedLine {
  /** The line's number in the playlist, from 1. */
  number: number;
  /** The tag's name, in upper case and without its `#`. It is undefined on a URI line. */
  tag: string | undefined;
  /** The text after the tag's colon, or the URI. */
  value: string;
}

const TAG_OR_URI = /^(#EXT|[^#])/i;

/** Splits a playlist at any kind of line end, and returns at most `limit` lines. */
export const splitLines = (playlist: string, limit?: number): string[] => playlist.split(/\r\n?|\n/, limit);

/** Yields the lines that hold a tag or a URI. */
export function* tagAndUriLines(lines: readonly string[]): Generator<SourceLine> {
  for (const [index, line] of lines.entries()) {
    const text = line.trim();
    if (TAG_OR_URI.test(text)) yield { number: index + 1, text };
  }
}

/** Splits a tag into its name and its value. Any other line is a URI. */
export function parseLine({ number, text }: SourceLine): ParsedLine {
  if (!text.startsWith('#')) return { number, tag: undefined, value: text };
  const colon = text.indexOf(':');
  const nameEnd = colon < 0 ? text.length : colon;
  return { number, tag: text.slice(1, nameEnd).trim().toUpperCase(), value: text.slice(nameEnd + 1).trim() };
}
