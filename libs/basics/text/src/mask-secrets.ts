import { mapStrings, type StringLocation } from './map-strings';

/** The text that replaces a secret. It needs no escaping, so a masked URL stays valid. */
export const MASK = 'REDACTED';

/** Parameters of ad tags that describe the request. Any other name could be that of a key, so its value is masked. */
const DESCRIPTIVE = new Set(
  'ad_rule ad_type ciu_szs env format hl impl iu output plcmt ptpln sz type vad_type version vpa vpos'.split(' '),
);
const SECRET_NAME = /auth|code|key|pass|pin|pwd|secret|sig|token/i;
const CREDENTIAL_NAME = /(api|access)[_-]?key|authorization|passw|secret|signature|token|(^|[_.-])(auth|key|pwd|sig)$/i;
const TOO_PLAIN_FOR_A_SECRET = /^(\d{0,3}|true|false)$/i;
const MACRO = /\[[\w.:|-]{1,200}\]|%%[\w.:-]{1,200}%%|\$?\{\{?[\w.:-]{1,200}\}\}?|%5B[\w.:-]{1,200}%5D/gi;
const URL_IN_TEXT = /https?:\/\/(?:(?!\]\]>)[^\s"<>])+/gi;
const URL_PARTS = /^(https?:\/\/)([^/?#]*)([^?#]*)(?:\?([^#]*))?(?:#(.*))?$/is;
const MIN_TOKEN_LENGTH = 16;

function maskParameter(parameter: string): string {
  const cut = parameter.indexOf('=');
  const [name, value] = [parameter.slice(0, Math.max(0, cut)), parameter.slice(cut + 1)];
  const literal = value.replace(MACRO, '');
  const isHarmless =
    literal === '' ||
    DESCRIPTIVE.has(name.toLowerCase()) ||
    (TOO_PLAIN_FOR_A_SECRET.test(literal) && !SECRET_NAME.test(name));
  return isHarmless ? parameter : parameter.slice(0, cut + 1) + MASK;
}

const looksLikeToken = (word: string): boolean =>
  word.length >= MIN_TOKEN_LENGTH && (/\d/.test(word) || (/[a-z]/.test(word) && /[A-Z]/.test(word)));

/** CDNs and bidders also take a key as a segment of the path: alone, as `name=value`, or after its name. */
function maskSegment(segment: string, index: number, segments: string[]): string {
  const literal = segment.replace(MACRO, '');
  const isNamed = /^(api[_-]?key|auth|key|secret|sig|signature|token)$/i.test(segments[index - 1] ?? '');
  const isSecret = isNamed || literal.includes('=') || literal.split('.').some(looksLikeToken);
  return isSecret && literal !== '' ? MASK : segment;
}

/** Masks a URL's secrets, and keeps what identifies it: the host, plain path segments, parameter names and macros. */
function maskUrl(url: string): string {
  const [, scheme, authority = '', path = '', query, fragment] = URL_PARTS.exec(url) ?? [];
  if (scheme === undefined) return url;
  const at = authority.lastIndexOf('@');
  const parameters = (mark: string, text?: string): string =>
    text === undefined ? '' : mark + text.split('&').map(maskParameter).join('&');
  return [
    scheme + (at < 0 ? authority : MASK + authority.slice(at)),
    path.split('/').map(maskSegment).join('/'),
    parameters('?', query),
    parameters('#', fragment),
  ].join('');
}

/** Masks each URL in a text. An operator's URL may hold spaces, so a text that starts as a URL is treated as one. */
export const maskUrlsInText = (text: string): string =>
  /^https?:\/\//i.test(text) ? maskUrl(text) : text.replace(URL_IN_TEXT, maskUrl);

/** Whether the string is a break's macro or ad tag parameter that is named like a credential. */
export const isSecretPair = ({ pairKey = '' }: StringLocation): boolean => CREDENTIAL_NAME.test(pairKey);

export const maskString = (text: string, location: StringLocation): string =>
  isSecretPair(location) ? MASK : maskUrlsInText(text);

/** Returns a copy of a JSON value with every URL masked, and every pair that is named like a credential. */
export const maskSecrets = <Json>(value: Json): Json => mapStrings(value, maskString);
