// Recognizes the parts that CDNs add to sign a URL, by their names and their shapes.

/** The role of one part of a media URL. A `guess` looks like signing, but might identify the file. */
export type Verdict = 'signing' | 'guess' | 'file';

/** These names are used only for signing or for defeating a cache. */
const SIGNING_NAMES =
  'expires?|expiry|sig|signature|signed|hmac|__token__|hdnts|hdntl|hdnea|bcdn_token|edge-cache-token|auth_key|' +
  'nonce|jsessionid|ip|cb|cachebuster|ord|rnd';
/** These names are often used for signing, but may also identify an experiment, a spot or an asset. */
const LIKELY_SIGNING_NAMES = 'exp|policy|tok|token|auth|session|session_?id|sid';
const SURE_FOLDER = new RegExp(`^(?:${SIGNING_NAMES})$`, 'i');
const LIKELY_FOLDER = new RegExp(`^(?:${LIKELY_SIGNING_NAMES})$`, 'i');
/** Matches a folder such as `/exp=1522197109~acl=…~hmac=…/`. */
const SIGNED_FOLDER = new RegExp(`(?:^|[~&])(?:${SIGNING_NAMES})(?:=|%3D)`, 'i');
/** Matches a folder such as `/token-8f3a/`, or a JSON Web Token. */
const TOKEN_FOLDER = new RegExp(
  `^(?:${SIGNING_NAMES}|${LIKELY_SIGNING_NAMES})(?:=|%3D|[-_~]\\D*\\d|\\d)|^eyJ[\\w-]+\\.`,
  'i',
);
/** Matches the names in `SIGNING_NAMES`, and the parameters of CloudFront, S3, Google Cloud, Wowza and others. */
const SURE_PARAM = new RegExp(
  `^(?:${SIGNING_NAMES}|key-pair-id|keyname|urlprefix|awsaccesskeyid|googleaccessid|x-(?:amz|goog|oss)-.+|` +
    'wowzatoken.+|token_path|validfrom|validto|timestamp|rand|random|correlator|cpn)$',
  'i',
);
const LIKELY_PARAM = new RegExp(`^(?:${LIKELY_SIGNING_NAMES}|sign)$`, 'i');
/** Azure, nginx and others sign with these, but a script could choose its file by them. */
const TERSE_PARAM = /^(?:sk?[et]|e|t|ts|md5|uid|viewer)$/i;
const TIME_PARAM = /^(?:exp|sk?[et]|e|t|ts|[se]?time|start|end|nv[ab]|ttl)$/i;
const MAC_PARAM = /^(?:h|hash|md5|mac|st|verify|secure|encoded)$/i;

const UNIX_TIME = '(?:1[5-9]|2[01])\\d{8}(?:\\d{3})?';
const TIME = new RegExp(`^(?:${UNIX_TIME}$|20\\d\\d-\\d\\d-\\d\\dT)`);
const TIME_AND_MAC = new RegExp(`^${UNIX_TIME}[-_,.~:%].{10}|.{10}(?:[-_,.~:]|%2C)${UNIX_TIME}$`, 'i');
const ID_NAME = /^(?:asset|creative|video|media|file)?[-_]?id$/i;
const HEX = /^(?=.*[a-f])[\da-f]{8,}$|^\d{10,}$/i;
const WORD = /^(?:[A-Z]+|[a-z]*(?:[A-Z][a-z]{2,})*)(?:\d{1,8}(?:[pks]|sec|fps|kbps|x\d+)?)?$/;
const CONSONANT_RUN = /[b-df-hj-np-tv-xz]{6}/i;
const MIN_TOKEN_LENGTH = 10;

export const isHex = (text: string): boolean => HEX.test(text);

/**
 * Whether the text looks generated, rather than made of words and numbers. It may be a signature or the file's own
 * hash.
 */
function looksRandom(text: string): boolean {
  if (isHex(text)) return true;
  if (text.length < MIN_TOKEN_LENGTH) return false;
  return CONSONANT_RUN.test(text) || !text.split(/[-_.]|%20/).every((part) => WORD.test(part));
}

/** Whether the folder is the name of a signing value that is in the next folder, as in `/expire/1522197109/`. */
export const namesSignature = (folder: string): boolean => SURE_FOLDER.test(folder);

/** Classifies one folder of a path. `before` is its parent, and `mayGuess` lets a random-looking name be a `guess`. */
export function judgeFolder(folder: string, before: string, mayGuess: boolean): Verdict {
  const mayBeValue = /\d/.test(folder) || folder.length >= MIN_TOKEN_LENGTH;
  if (SIGNED_FOLDER.test(folder) || (mayBeValue && namesSignature(before))) return 'signing';
  if (mayBeValue && LIKELY_FOLDER.test(before))
    return TIME_PARAM.test(before) && TIME.test(folder) ? 'signing' : 'guess';
  if (TOKEN_FOLDER.test(folder)) return 'guess';
  return mayGuess && !ID_NAME.test(before) && looksRandom(folder) ? 'guess' : 'file';
}

export interface QueryContext {
  /** Whether the path does not end in a media file. The query tells a script such as `play.php` which file to send. */
  isScript: boolean;
  /** Whether the path alone tells this file from others. */
  pathNamesFile: boolean;
  hasExpiry: boolean;
}

export const isExpiry = (name: string, value: string): boolean =>
  (TIME_PARAM.test(name) || /^expir/i.test(name)) && TIME.test(value);

/** Classifies one query parameter by its name and value. */
export function judgeParam(name: string, value: string, { isScript, pathNamesFile, hasExpiry }: QueryContext): Verdict {
  if (SURE_PARAM.test(name) || isExpiry(name, value)) return 'signing';
  if (ID_NAME.test(name)) return 'file';
  const isRandom = looksRandom(value);
  if (LIKELY_PARAM.test(name)) return isRandom && pathNamesFile ? 'signing' : 'guess';
  if (isRandom && MAC_PARAM.test(name)) {
    const isTimed = TIME_AND_MAC.test(value);
    if (isTimed || hasExpiry) return isTimed || pathNamesFile ? 'signing' : 'guess';
  }
  if (isScript) return 'file';
  return TERSE_PARAM.test(name) || (isRandom && (pathNamesFile || TIME_AND_MAC.test(value))) ? 'guess' : 'file';
}
