import { Injectable } from '@nestjs/common';
import { createCipheriv, createDecipheriv, createHmac, hkdfSync } from 'node:crypto';
import { mapStrings } from '#basics/text';
import { Config } from '#platform/config';
import { maskForCaller, maySeeSecrets } from './masking';
import type { Principal } from './principal';

const PREFIX = 'viewer_';
const HANDLE = /^viewer_[\w-]{40,90}$/;
const CIPHER = 'aes-256-gcm';
const NONCE_BYTES = 12;
const TAG_BYTES = 16;

class HandleKey {
  private readonly cipherKey: Buffer;
  private readonly nonceKey: Buffer;

  constructor(secret: string) {
    const keys = Buffer.from(hkdfSync('sha256', secret, '', 'viewer handles', 64));
    [this.cipherKey, this.nonceKey] = [keys.subarray(0, 32), keys.subarray(32)];
  }

  /** Encrypts a session id. The nonce is derived from it, so a viewer's handle is the same on every replica. */
  seal(sessionId: string): Buffer {
    const nonce = createHmac('sha256', this.nonceKey).update(sessionId).digest().subarray(0, NONCE_BYTES);
    const cipher = createCipheriv(CIPHER, this.cipherKey, nonce);
    return Buffer.concat([nonce, cipher.update(sessionId), cipher.final(), cipher.getAuthTag()]);
  }

  open(sealed: Buffer): string | undefined {
    const decipher = createDecipheriv(CIPHER, this.cipherKey, sealed.subarray(0, NONCE_BYTES));
    decipher.setAuthTag(sealed.subarray(-TAG_BYTES));
    try {
      return Buffer.concat([decipher.update(sealed.subarray(NONCE_BYTES, -TAG_BYTES)), decipher.final()]).toString();
    } catch {
      return undefined;
    }
  }
}

/**
 * Converts between session ids and viewer handles. Whoever knows a session id can play, end and report for that viewer,
 * so keys below `admin` get a handle instead. A handle is the encrypted id, and only the routes that read about a
 * viewer accept it.
 */
@Injectable()
export class ViewerHandleCodec {
  private readonly current: HandleKey;
  private readonly accepted: HandleKey[];

  constructor({ signingKey, previousSigningKeys }: Config) {
    this.current = new HandleKey(signingKey);
    this.accepted = [this.current, ...previousSigningKeys.map((secret) => new HandleKey(secret))];
  }

  /** Returns the session id for an admin, and its handle for any other caller. */
  nameFor(caller: Principal, sessionId: string): string {
    return maySeeSecrets(caller) ? sessionId : PREFIX + this.current.seal(sessionId).toString('base64url');
  }

  /** Returns the session id in a handle. Any other text, such as a session id, is returned unchanged. */
  toSessionId(name: string): string {
    if (!HANDLE.test(name)) return name;
    const sealed = Buffer.from(name.slice(PREFIX.length), 'base64url');
    return this.accepted.map((key) => key.open(sealed)).find(Boolean) ?? name;
  }

  /**
   * Masks a response about one viewer for a caller below `admin`. Partners repeat the session id that an ad tag gave
   * them, in titles and ids for instance, so it is replaced everywhere by the `name` that the caller used.
   */
  maskViewerResponse<Json>(name: string, caller: Principal, answer: Json): Json {
    if (maySeeSecrets(caller)) return answer;
    const sessionId = this.toSessionId(name);
    return mapStrings(maskForCaller(caller, answer), (text) => text.replaceAll(sessionId, name));
  }
}
