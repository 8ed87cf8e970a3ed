import { hash } from 'node:crypto';
import { DAY_MS } from '#basics/units';
import { asBreakKey, type BreakKey } from '#domain/breaks';

/** What a beacon is about. Its token carries this. */
export type BeaconSubject =
  /** An ad in a viewer's stored decision. */
  | { kind: 'slot'; sessionId: string; breakKey: BreakKey; slot: number }
  /** An ad that we bid to a supply partner. Nothing is stored for a bid, so the token carries what reports need. */
  | {
      kind: 'sale';
      saleId: string;
      network: string;
      day: number;
      sourceKind: 'campaign' | 'house' | 'adServer' | 'bidder' | 'bumper';
      sourceId: string;
      creativeId: string;
      /**
       * The channel and currency are those of `sale.booked`, so that a sale's beacons and revenue share a report's row.
       */
      channelId?: number;
      currency?: string;
    };

/** The subject of a valid token, or why the token is refused. */
export type TokenVerdict = { subject: BeaconSubject; fault?: undefined } | { fault: 'forged' | 'expired' };

type Sale = Extract<BeaconSubject, { kind: 'sale' }>;
type SaleFields = [string, string, number, Sale['sourceKind'], string, string, Pick<Sale, 'channelId' | 'currency'>];

/** How long after a decision its beacons are accepted. */
export const BEACON_LIFE_MS = DAY_MS;

/** Tokens and reports keep only this much of a creative's id. */
export const MAX_CREATIVE_ID_LENGTH = 256;

const KEY_ID_LENGTH = 2;
/** Sixteen characters of Base64 hold 96 bits. */
const SIGNATURE_LENGTH = 16;
const MAX_TOKEN_LENGTH = 4_096;
const MINUTE_MS = 60_000;

const encode = (text: string): string => Buffer.from(text).toString('base64url');
const decode = (text: string): string => Buffer.from(text, 'base64url').toString();

/** A live break's key is a number, and is written as it is. Any other key is written as `_` and then its Base64. */
const encodeBreakKey = (key: string): string => (/^\d+$/.test(key) ? key : `_${encode(key)}`);
const decodeBreakKey = (text: string): string => (text.startsWith('_') ? decode(text.slice(1)) : text);

/** Writes a slot as `sessionId.breakKey.slot`, and a sale as a JSON array in Base64, which has no dot. */
function writeSubject(subject: BeaconSubject): string {
  if (subject.kind === 'sale') {
    const { saleId, network, day, sourceKind, sourceId, channelId, currency } = subject;
    const creativeId = subject.creativeId.slice(0, MAX_CREATIVE_ID_LENGTH);
    return encode(JSON.stringify([saleId, network, day, sourceKind, sourceId, creativeId, { channelId, currency }]));
  }
  return `${subject.sessionId}.${encodeBreakKey(subject.breakKey)}.${subject.slot}`;
}

function readSubject([first = '', breakKey, slot]: string[]): BeaconSubject {
  if (breakKey !== undefined) {
    return { kind: 'slot', sessionId: first, breakKey: asBreakKey(decodeBreakKey(breakKey)), slot: Number(slot) };
  }
  const [saleId, network, day, sourceKind, sourceId, creativeId, rest] = JSON.parse(decode(first)) as SaleFields;
  return { kind: 'sale', saleId, network, day, sourceKind, sourceId, creativeId, ...rest };
}

function equalInConstantTime(a: string, b: string): boolean {
  let difference = a.length ^ b.length;
  for (let index = 0; index < a.length; index++) difference |= a.charCodeAt(index) ^ b.charCodeAt(index);
  return difference === 0;
}

/**
 * One secret. Its signatures begin with a short id, so that a verifier need not hash with every key that it accepts.
 */
class SigningKey {
  private readonly id: string;
  private readonly key: string;

  constructor(secret: string) {
    this.id = hash('sha256', `key id:${secret}`, 'base64url').slice(0, KEY_ID_LENGTH);
    this.key = hash('sha256', `beacons:${secret}`, 'hex');
  }

  /**
   * Hashes the key followed by the text. SHA-3 is not open to length extension, so this is a sound MAC, and it takes
   * one call where an HMAC takes three.
   */
  sign(text: string): string {
    return this.id + hash('sha3-256', this.key + text, 'base64url').slice(0, SIGNATURE_LENGTH);
  }

  verify(signature: string, text: string): boolean {
    return signature.startsWith(this.id) && equalInConstantTime(this.sign(text), signature);
  }
}

/** Makes and checks the token in our beacon URLs: `subject.expiry.signature`. */
export class BeaconSigner {
  private readonly current: SigningKey;
  private readonly accepted: SigningKey[];

  /** Tokens signed with a previous key stay good, so a key can be rotated while pods are in flight. */
  constructor(key: string, previousKeys: readonly string[] = []) {
    this.current = new SigningKey(key);
    this.accepted = [this.current, ...previousKeys.map((previous) => new SigningKey(previous))];
  }

  /** Returns a token that is valid until `expiresMs`, rounded up to a minute. */
  sign(subject: BeaconSubject, expiresMs: number): string {
    const text = `${writeSubject(subject)}.${Math.ceil(expiresMs / MINUTE_MS).toString(36)}`;
    return `${text}.${this.current.sign(text)}`;
  }

  /** Returns the token's subject, or its fault. A malformed token counts as forged. */
  verify(token: string, nowMs: number): TokenVerdict {
    const lastDot = token.lastIndexOf('.');
    if (lastDot < 0 || token.length > MAX_TOKEN_LENGTH) return { fault: 'forged' };
    const text = token.slice(0, lastDot);
    const signature = token.slice(lastDot + 1);
    if (!this.accepted.some((key) => key.verify(signature, text))) return { fault: 'forged' };
    const parts = text.split('.');
    if (parseInt(parts.pop() ?? '', 36) * MINUTE_MS < nowMs) return { fault: 'expired' };
    return { subject: readSubject(parts) };
  }
}
