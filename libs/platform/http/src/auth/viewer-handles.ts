import { Injectable } from '@nestjs/common';
import { createCipheriv, createDecipheriv, createHmac, hkdfSync } from 'node:crypto';
import { mapStrings } from '#basics/text';
import { Config } from '#platform/config';
import { maskedFor, seesSecrets } from './masking';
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

  /** The nonce follows from the id, so a viewer has the same handle in every answer and on every replica. */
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
 * Whoever knows a session id can play, end and report for that viewer. Keys below `admin` get a handle in its place:
 * the id, encrypted, which only the routes that read about a viewer accept.
 */
@Injectable()
export class ViewerHandles {
  private readonly current: HandleKey;
  private readonly accepted: HandleKey[];

  constructor({ signingKey, previousSigningKeys }: Config) {
    this.current = new HandleKey(signingKey);
    this.accepted = [this.current, ...previousSigningKeys.map((secret) => new HandleKey(secret))];
  }

  /** What this caller is told that a session is called. */
  nameFor(caller: Principal, sessionId: string): string {
    return seesSecrets(caller) ? sessionId : PREFIX + this.current.seal(sessionId).toString('base64url');
  }

  /** The session that a handle stands for. Anything else, such as a session id, comes back as it is. */
  sessionIdOf(name: string): string {
    if (!HANDLE.test(name)) return name;
    const sealed = Buffer.from(name.slice(PREFIX.length), 'base64url');
    return this.accepted.map((key) => key.open(sealed)).find(Boolean) ?? name;
  }

  /**
   * An answer about the viewer whom the caller named, as the caller may see it. Partners repeat the session id that an
   * ad tag gave them, in titles and ids for instance, so it is replaced wherever it stands.
   */
  answerAbout<Json>(name: string, caller: Principal, answer: Json): Json {
    if (seesSecrets(caller)) return answer;
    const sessionId = this.sessionIdOf(name);
    return mapStrings(maskedFor(caller, answer), (text) => text.replaceAll(sessionId, name));
  }
}
