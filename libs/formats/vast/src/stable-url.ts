// A media URL names a file, but a CDN adds to it what differs for each viewer: an expiry, a signature, an edge host.
import { isExpiry, isHex, judgeFolder, judgeParam, namesSignature, type Verdict } from './url-signing';

const MAX_LENGTH = 4_096;
const PARTS = /^([a-z]+:\/\/[^/?#]*)?([^?#]*)(?:\?([^#]*))?/i;

/**
 * Matches `/202407151533/<MD5>/…` and `/<MD5>/6694d30a/…`, two forms that several CDNs share. A date is not taken for
 * an expiry.
 */
const SIGNED_PREFIX = /^\/(?:\d{10,12}\/[\da-f]{32}|[\da-f]{32}\/(?:(?!20\d{6})[\da-f]{8}|\d{10}))(?=\/)/i;
/**
 * Matches the fields that identify the file in Google's `videoplayback` URLs, as folders or as parameters. The rest is
 * routing and signature.
 */
const GOOGLE_FILE = /[/?&](id|itag|source|xtags)[/=]([^/?&]+)/g;

const MEDIA_FILE = /\.(?:mp4|m4[av]|mov|webm|3gp|mp3|m3u8|mpd)$/i;
/**
 * Matches the words that any file's name could have. Nothing else is in a name such as `file.mp4` or `video_720p.mp4`.
 */
const COMMON_WORDS =
  /\.\w+$|videoplayback|video|file|media|index|master|mezzanine|original|main|source|output|creative|spot|ad|[hs]d|mp4|\d{1,4}x\d{1,4}|\d{1,5}[pks]|[\W_]/gi;
/** A number this long is not a year or a picture's height, so it is taken for an asset's number. */
const NUMBERED_FOLDER = /\d{5}/;
const MIN_HASH_LENGTH = 16;
/** Matches an edge server's label before a domain, such as `cdn3.` or `r4---sn-4g5e6nzl.`. */
const EDGE_LABEL = /\/\/(?=[\w-]*\d)[\w-]+\.(?=[\w.-]+\.[a-z]+(?::\d+)?$)/i;

export interface StableUrl {
  /** The stable parts of the URL. It is for comparing, and cannot be requested. */
  text: string;
  /** Whether anything was removed. */
  changed: boolean;
  /** The removed parts that may have been the only difference between two files. */
  guesses: string[];
  /**
   * How well the file's name identifies it: `unique` for a hash or an id, `named` for a distinctive name, and `common`
   * for a name that any file could have.
   */
  naming: 'unique' | 'named' | 'common';
}

export interface StableUrlOptions {
  /** Whether the ad has a reliable creative id, so that less of its URL is needed. */
  hasId: boolean;
  signatureParams?: readonly string[];
}

function parseGoogleVideoUrl(url: string): StableUrl | undefined {
  if (!url.includes('/videoplayback')) return undefined;
  const fields = Array.from(url.matchAll(GOOGLE_FILE), ([, name, value]) => `${name}=${value}`).sort();
  if (!['id=', 'itag='].every((name) => fields.some((field) => field.startsWith(name)))) return undefined;
  return { text: `videoplayback?${fields.join('&')}`, changed: true, guesses: [], naming: 'unique' };
}

function classifyFileName(file: string): StableUrl['naming'] {
  if (file.replace(COMMON_WORDS, '') === '') return 'common';
  const stem = file.replace(/\.\w+$/, '').replaceAll('-', '');
  return stem.length >= MIN_HASH_LENGTH && isHex(stem) ? 'unique' : 'named';
}

/**
 * Returns the index of the file in a path. It is the last part, unless a signature follows it:
 * `/boots.mp4/expire/N/signature/S`.
 */
function findFileIndex(parts: readonly string[]): number {
  let at = parts.length - 1;
  while (at > 2 && namesSignature(parts[at - 1] ?? '') && !MEDIA_FILE.test(parts[at] ?? '')) at -= 2;
  const mediaAt = parts.findLastIndex((part) => MEDIA_FILE.test(part));
  return mediaAt < 0 ? at : mediaAt;
}

function splitParam(pair: string): [string, string] {
  const cut = pair.indexOf('=');
  return cut < 0 ? [pair, ''] : [pair.slice(0, cut), pair.slice(cut + 1)];
}

/** Returns the parts of a media URL that are the same in every viewer's copy. The file's own name is always kept. */
export function stableUrl(url: string, { hasId, signatureParams = [] }: StableUrlOptions): StableUrl {
  if (url.length > MAX_LENGTH) return { text: url, changed: false, guesses: [], naming: 'named' };
  const google = parseGoogleVideoUrl(url);
  if (google) return google;

  const [, origin = '', path = '', query] = PARTS.exec(url) ?? [];
  const [prefix = ''] = SIGNED_PREFIX.exec(path) ?? [];
  const guesses = prefix ? [prefix] : [];
  const isKept = (part: string, verdict: Verdict): boolean => {
    if (verdict === 'guess') guesses.push(part);
    return verdict === 'file';
  };

  const parts = path
    .slice(prefix.length)
    .replace(/;jsessionid=[^/]*/i, '')
    .split('/');
  const fileAt = findFileIndex(parts);
  const file = parts[fileAt] ?? '';
  const naming = classifyFileName(file);
  const mayGuess = hasId || naming !== 'common';
  const kept = parts.filter(
    (part, at) => at === fileAt || isKept(part, judgeFolder(part, parts[at - 1] ?? '', mayGuess)),
  );
  const stablePath = kept.join('/');

  const isScript = !MEDIA_FILE.test(file);
  const pathNamesFile = !isScript && (naming !== 'common' || (hasId && NUMBERED_FOLDER.test(stablePath)));
  const pairs = query?.split('&') ?? [];
  const context = { isScript, pathNamesFile, hasExpiry: pairs.some((pair) => isExpiry(...splitParam(pair))) };
  const keptPairs = pairs.filter((pair) => {
    const [name, value] = splitParam(pair);
    return !signatureParams.includes(name) && isKept(pair, judgeParam(name, value, context));
  });

  const isSigned = stablePath !== path || keptPairs.length < pairs.length;
  let host = origin;
  if (hasId) host = isSigned && !isScript && naming !== 'common' ? '' : origin.replace(EDGE_LABEL, '//');
  if (host !== origin && !pathNamesFile) guesses.push(origin);
  if (!isSigned && host === origin) return { text: url, changed: false, guesses, naming };
  return { text: `${host}${stablePath}?${keptPairs.sort().join('&')}`, changed: true, guesses, naming };
}
