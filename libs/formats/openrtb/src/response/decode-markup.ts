import { unescape } from 'node:querystring';

/** A `<` that was percent-encoded once or twice, perhaps after blanks or a byte order mark that were too. */
const ENCODED_START = /^[\s+]*(?:%(?:25)?(?:EF|BB|BF|09|0A|0D|20|2B)\+*){0,64}%(25)?3C/i;

/** XML always has a blank in it, so markup with none that is encoded was written as a form, where `+` stands for one. */
const decode = (text: string): string => unescape(/%20|\s/.test(text.trim()) ? text : text.replaceAll('+', ' '));

/** Some bidders percent-encode their `adm`. Any other markup is given back as it is. */
export function decodeMarkup(markup: string): string {
  const start = ENCODED_START.exec(markup);
  if (!start) return markup;
  return (start[1] ? decode(decode(markup)) : decode(markup)).trim();
}
