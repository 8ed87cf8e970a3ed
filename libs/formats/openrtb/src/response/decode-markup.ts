import { unescape } from 'node:querystring';

/** Matches a `<` that was percent-encoded once or twice, perhaps after encoded blanks or an encoded byte order mark. */
const ENCODED_START = /^[\s+]*(?:%(?:25)?(?:EF|BB|BF|09|0A|0D|20|2B)\+*){0,64}%(25)?3C/i;

/**
 * Removes one layer of percent-encoding. XML always has a blank in it, so markup with no blank and no `%20` was encoded
 * as a form, where `+` stands for a blank.
 */
const decode = (text: string): string => unescape(/%20|\s/.test(text.trim()) ? text : text.replaceAll('+', ' '));

/**
 * Decodes an `adm` that a bidder has percent-encoded once or twice. Any other markup is returned as it is.
 *
 * @example
 * ```ts
 * import { decodeMarkup } from 'breakwater/openrtb';
 *
 * decodeMarkup('%3CVAST%20version%3D%224.2%22%2F%3E'); // => '<VAST version="4.2"/>'
 * ```
 */
export function decodeMarkup(markup: string): string {
  const start = ENCODED_START.exec(markup);
  if (!start) return markup;
  return (start[1] ? decode(decode(markup)) : decode(markup)).trim();
}
