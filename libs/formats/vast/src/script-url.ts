/** A browser skips blanks and control characters before a scheme, and tabs and line ends inside one. */
const IGNORED = /[\0- ]/g;
const SCRIPT_SCHEME = /^(javascript|vbscript|livescript)$/i;
const UP_TO_SCHEME_END = /^[^:/?#]*/;

/**
 * Whether a player that opened the URL would run it. `data:` can hold a page, so it counts too, unless the URL is of
 * a resource, which VAST allows to be inline.
 */
export function isScriptUrl(url: string, { isResource = false } = {}): boolean {
  if (url.startsWith('http')) return false;
  const start = UP_TO_SCHEME_END.exec(url)?.[0] ?? '';
  // Auction macros are filled in later with a bidder's own text, which could then spell a scheme.
  if (/\$\{AUCTION_/i.test(start)) return true;
  const scheme = url[start.length] === ':' ? start.replace(IGNORED, '') : '';
  return SCRIPT_SCHEME.test(scheme) || (!isResource && scheme.toLowerCase() === 'data');
}
