import { decodeText } from '#basics/text';
import { HlsError } from '../hls-error';
import { quoted } from '../playlist-text';
import { parseAttributeList } from '../syntax/attribute-list';
import { type ParsedLine, parseLine, splitLines, tagAndUriLines } from '../syntax/lines';

export const PLAYLIST_LIMITS = {
  bytes: 8 * 1024 * 1024,
  lineLength: 16 * 1024,
  segments: 50_000,
  renditions: 200,
  /** The most characters, once variables are substituted, URIs are absolute and keys are repeated. */
  expandedLength: 64 * 1024 * 1024,
} as const;

export type PlaylistSource = string | Uint8Array;
export type Variables = ReadonlyMap<string, string>;

/** A line whose variables have been substituted and whose URIs have been made absolute. */
export interface Line extends ParsedLine {
  /** The whole line, with a tag's name in upper case. */
  text: string;
}

export const invalid = (line: Pick<Line, 'number'>, problem: string): HlsError =>
  new HlsError('PLAYLIST_INVALID', `line ${line.number} of the playlist: ${problem}`);

export function checkLimit(amount: number, limit: keyof typeof PLAYLIST_LIMITS): void {
  if (amount <= PLAYLIST_LIMITS[limit]) return;
  throw new HlsError('PLAYLIST_TOO_LARGE', `the playlist passes its "${limit}" limit of ${PLAYLIST_LIMITS[limit]}`);
}

function decode(source: PlaylistSource): string {
  checkLimit(source.length, 'bytes');
  try {
    return typeof source === 'string' ? source : decodeText(source);
  } catch (cause) {
    throw new HlsError('PLAYLIST_INVALID', 'the playlist is not UTF-8 text', { cause });
  }
}

function resolve(uri: string, base: string, number: number): string {
  // Key URIs such as skd: and data: are opaque to us, and normalising them could change their meaning.
  if (/^(?!https?:)[a-z][a-z0-9+.-]*:/i.test(uri)) return uri;
  try {
    return new URL(uri, base).href;
  } catch {
    throw invalid({ number }, 'the URI is malformed');
  }
}

const URI_ATTRIBUTE = /^(URI|X-URI|X-ASSET-URI|X-ASSET-LIST)$/;
/** Matches one item of an attribute list, up to the first comma that is not inside its value. */
const LIST_ITEM = /[^=,]+(?:=[ \t]*(?:"[^"]*"|[“”][^“”]*[“”]))?[^,]*/g;

/** Rewrites the attributes of a tag that hold URIs, and leaves all else as it was. */
export function replaceUris(tag: string, replace: (uri: string) => string): string {
  if (!/URI|ASSET-LIST/i.test(tag)) return tag;
  const listAt = tag.indexOf(':') + 1;
  const list = tag.slice(listAt).replace(LIST_ITEM, (item) => {
    const [name = '', uri = ''] = Object.entries(parseAttributeList(item))[0] ?? [];
    return URI_ATTRIBUTE.test(name) ? `${name}=${quoted(replace(uri))}` : item;
  });
  return tag.slice(0, listAt) + list;
}

function define(line: Line, url: string, imported: Variables): [string, string] {
  const attributes = parseAttributeList(line.value);
  const name = attributes.NAME ?? attributes.IMPORT ?? attributes.QUERYPARAM ?? '';
  const inherited = attributes.IMPORT ? imported.get(name) : new URL(url).searchParams.get(name);
  const value = attributes.VALUE ?? inherited;
  if (value == null) throw invalid(line, 'the variable has no value');
  return [name, quoted(value).slice(1, -1)];
}

function substitute(text: string, variables: Variables, number: number): string {
  let length = text.length;
  checkLimit(length, 'lineLength');
  return text.replace(/\{\$([\w-]+)\}/g, (_, name: string) => {
    const value = variables.get(name);
    if (value === undefined) throw invalid({ number }, `the variable "${name}" is not defined`);
    checkLimit((length += value.length), 'lineLength');
    return value;
  });
}

function toLine(text: string, url: string, number: number): Line {
  const { tag, value } = parseLine({ number, text });
  if (tag === undefined) return { number, tag, value: resolve(value, url, number), text };
  if (!text.includes(':')) return { number, tag, value, text: `#${tag}` };
  const whole = replaceUris(`#${tag}:${value}`, (uri) => resolve(uri, url, number));
  return { number, tag, value: whole.slice(tag.length + 2), text: whole };
}

/**
 * Returns the tags and URIs after `#EXTM3U`, with variables substituted and URIs made absolute. Comments are dropped.
 */
export function readLines(
  source: PlaylistSource,
  url: string,
  imported: Variables = new Map(),
): { lines: Line[]; variables: Variables } {
  const lines: Line[] = [];
  const variables = new Map<string, string>();
  let started = false;
  let length = 0;
  for (const { number, text } of tagAndUriLines(splitLines(decode(source)))) {
    if (!started && text.startsWith('<') && /<MPD[\s>]/.test(decode(source))) {
      throw new HlsError('PLAYLIST_UNSUPPORTED', 'this is a DASH manifest; only HLS is supported');
    }
    const isSignature = text.toUpperCase() === '#EXTM3U';
    if (!started && !isSignature) break;
    started = true;
    if (isSignature) continue;
    const line = toLine(substitute(text, variables, number), url, number);
    checkLimit((length += line.value.length), 'expandedLength');
    if (line.tag === 'EXT-X-DEFINE') variables.set(...define(line, url, imported));
    else lines.push(line);
  }
  if (!started) throw new HlsError('PLAYLIST_INVALID', 'this is not an HLS playlist: it does not start with #EXTM3U');
  return { lines, variables };
}
