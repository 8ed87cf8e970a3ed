const SEPARATOR = /([/\\])/;
/**
 * Matches a `.` or `..` segment. Many servers decode `%2F` before they resolve a path, so it separates segments too.
 */
const DOT_SEGMENT = /(?<=^|%2f|%5c)(?:\.|%2e){1,2}(?=$|%2f|%5c)/gi;

const pathEnd = (url: string): number => url.search(/[?#]|$/);

/**
 * Returns a function that stops path traversal by macro values, or undefined if the path has no macro.
 * `offsets` are where the URL's macros begin. Encoding is not enough, since `%2E%2E` acts as `..` too, so a dot segment
 * becomes `_`.
 */
export function dotSegmentGuard(url: string, offsets: readonly number[]): ((expanded: string) => string) | undefined {
  const end = pathEnd(url);
  if ((offsets[0] ?? end) >= end) return undefined;
  // An encoded value holds no separator, so each segment keeps its place.
  const starts = new Set(offsets);
  const filled = new Set<number>();
  for (let at = 0, place = 0; at < end; at++) {
    if (starts.has(at)) filled.add(place);
    if (url[at] === '/' || url[at] === '\\') place += 2;
  }
  return (expanded) => {
    const cut = pathEnd(expanded);
    const parts = expanded.slice(0, cut).split(SEPARATOR);
    const guarded = parts.map((part, place) => (filled.has(place) ? part.replace(DOT_SEGMENT, '_') : part));
    return guarded.join('') + expanded.slice(cut);
  };
}
