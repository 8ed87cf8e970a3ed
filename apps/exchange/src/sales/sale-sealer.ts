import {
  createCipheriv,
  createDecipheriv,
  createHmac,
  createSecretKey,
  type KeyObject,
  randomBytes,
} from 'node:crypto';
import { LRUCache } from 'lru-cache';
import { HOUR_MS } from '#basics/units';
import { type NoticeKind, type Sale, SALE_LIFE_MS } from './sale';

const CIPHER = 'aes-256-gcm';
const NONCE_BYTES = 12;
const TAG_BYTES = 16;
const TOKEN = /^([0-9a-z]{1,6})\.([\w-]{38,})$/;

export type OpenedToken = { sale: Sale; fault?: undefined } | { fault: 'forged' | 'expired' };

/**
 * Encrypts a sale into a token, `hour.ciphertext`, that only we can read or make. Each hour has a key of its own, which
 * dates the token and keeps the number of random nonces far below the limit for one key.
 */
export class SaleSealer {
  private readonly secrets: string[];
  /** Each hour's keys: that of the current secret, and then those of the previous secrets. */
  private readonly keys = new LRUCache<number, KeyObject[]>({
    max: 64,
    memoMethod: (hour) =>
      this.secrets.map((secret) => createSecretKey(createHmac('sha256', secret).update(`notices:${hour}`).digest())),
  });

  constructor(secret: string, previousSecrets: readonly string[] = []) {
    this.secrets = [secret, ...previousSecrets];
  }

  seal(kind: NoticeKind, sale: Sale, nowMs: number): string {
    const hour = Math.floor(nowMs / HOUR_MS);
    const nonce = randomBytes(NONCE_BYTES);
    const cipher = createCipheriv(CIPHER, this.keys.memo(hour)[0] as KeyObject, nonce).setAAD(Buffer.from(kind));
    const sealed = Buffer.concat([nonce, cipher.update(JSON.stringify(sale)), cipher.final(), cipher.getAuthTag()]);
    return `${hour.toString(36)}.${sealed.toString('base64url')}`;
  }

  /** Returns the token's sale, or why it is refused. A token opens only as the kind of bid notice it was made for. */
  open(kind: NoticeKind, token: string, nowMs: number): OpenedToken {
    const [, hourText, text] = TOKEN.exec(token) ?? [];
    if (!hourText || !text) return { fault: 'forged' };
    const hour = parseInt(hourText, 36);
    const sealed = Buffer.from(text, 'base64url');
    for (const key of this.keys.memo(hour)) {
      const sale = unseal(sealed, key, kind);
      if (sale) return nowMs > (hour + 1) * HOUR_MS + SALE_LIFE_MS ? { fault: 'expired' } : { sale };
    }
    return { fault: 'forged' };
  }
}

function unseal(sealed: Buffer, key: KeyObject, kind: NoticeKind): Sale | undefined {
  const decipher = createDecipheriv(CIPHER, key, sealed.subarray(0, NONCE_BYTES), { authTagLength: TAG_BYTES });
  decipher.setAAD(Buffer.from(kind)).setAuthTag(sealed.subarray(-TAG_BYTES));
  try {
    const text = Buffer.concat([decipher.update(sealed.subarray(NONCE_BYTES, -TAG_BYTES)), decipher.final()]);
    return JSON.parse(text.toString()) as Sale;
  } catch {
    return undefined;
  }
}
