import { createHmac, timingSafeEqual } from 'node:crypto';
import { HlsError } from '../hls-error';

const MAX_TOKEN_LENGTH = 8192;
const SIGNATURE = '~hmac=';

export type TokenFields = Readonly<Record<string, string | number | undefined>>;

export type TokenVerdict =
  | { valid: true; fields: ReadonlyMap<string, string> }
  | { valid: false; reason: 'malformed' | 'signature' | 'expired' | 'mismatch'; message: string };

/** Signs the text. The key is used as text, even if it looks like hex. */
const hmac = (key: string, text: string): Buffer => createHmac('sha256', key).update(text).digest();

/**
 * Signs a pod-serving `auth-token`, and returns it without URL-encoding. Undefined fields are left out, and empty ones
 * are signed.
 */
export function signAuthToken(key: string, fields: TokenFields): string {
  const pairs = Object.keys(fields)
    .filter((name) => fields[name] !== undefined)
    .sort()
    .map((name) => {
      const pair = `${name}=${fields[name]}`;
      if (/^(?!hmac$)[\w-]+$/.test(name) && !pair.includes('~')) return pair;
      throw new HlsError('TOKEN_FIELD_INVALID', `"${name}" cannot be signed: it needs a plain name, and "~" as %7E`);
    });
  const text = pairs.join('~');
  return text + SIGNATURE + hmac(key, text).toString('hex');
}

/** Removes the extra layer of encoding that a token has when a client encodes what was already encoded. */
function unwrap(token: string): string {
  try {
    return token.includes('=') ? token : decodeURIComponent(token);
  } catch {
    return token;
  }
}

function readFields(text: string): Map<string, string> | undefined {
  const fields = new Map<string, string>();
  for (const pair of text.split('~')) {
    // A pair is split at its first "=", because base64 values end in more of them.
    const at = pair.indexOf('=');
    if (at < 1 || fields.has(pair.slice(0, at))) return undefined;
    fields.set(pair.slice(0, at), pair.slice(at + 1));
  }
  return fields;
}

/** The request that a token came with, under the token's own field names. */
export interface TokenRequest {
  network_code: string;
  custom_asset_key: string;
  /** The channel's asset key, which a token may name in place of the two above. */
  event?: string;
  /** Either this or `ad_break_id` names the pod. A stream registration has neither. */
  pod_id?: string;
  ad_break_id?: string;
  pd?: string;
  cust_params?: string;
  scte35?: string;
}

/** Returns the name of the first field on which the token and the request disagree, if any. */
function findMismatchedField(fields: ReadonlyMap<string, string>, request: TokenRequest): string | undefined {
  const signed = (name: string) => fields.get(name) || undefined;
  const channel = signed('event') ? (['event'] as const) : (['network_code', 'custom_asset_key'] as const);
  const required = [...channel, 'pod_id', 'ad_break_id'] as const;
  const whenBothHaveIt = ['network_code', 'custom_asset_key', 'cust_params', 'scte35'] as const;
  return (
    required.find((name) => signed(name) !== (request[name] || undefined)) ??
    // A request may leave the duration to the token, but may not bring one that was not signed.
    (request.pd && request.pd !== signed('pd') ? 'pd' : undefined) ??
    whenBothHaveIt.find((name) => signed(name) && request[name] && signed(name) !== request[name])
  );
}

/** Checks the signature over the text as it was received, then the expiry, then that it was signed for this request. */
export function verifyAuthToken(key: string, token: string, request: TokenRequest, nowMs: number): TokenVerdict {
  const whole = token.length > MAX_TOKEN_LENGTH ? '' : unwrap(token.trim());
  const at = whole.lastIndexOf(SIGNATURE);
  const [text, signature] = [whole.slice(0, at), whole.slice(at + SIGNATURE.length)];
  const fields = at > 0 && /^[0-9a-f]{64}$/i.test(signature) ? readFields(text) : undefined;
  if (!fields || !/^\d+$/.test(fields.get('exp') ?? '')) {
    const message = 'auth-token must be name=value pairs joined by "~", with an exp, ending in ~hmac=';
    return { valid: false, reason: 'malformed', message };
  }
  if (!timingSafeEqual(hmac(key, text), Buffer.from(signature, 'hex'))) {
    return { valid: false, reason: 'signature', message: "auth-token was not signed with this channel's key" };
  }
  if (Number(fields.get('exp')) * 1000 <= nowMs) {
    return { valid: false, reason: 'expired', message: 'auth-token has expired' };
  }
  const name = findMismatchedField(fields, request);
  if (name) return { valid: false, reason: 'mismatch', message: `auth-token was signed for another ${name}` };
  return { valid: true, fields };
}
