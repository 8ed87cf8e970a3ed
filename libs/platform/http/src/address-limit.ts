import proxyAddr from '@fastify/proxy-addr';
import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import type { IncomingMessage } from 'node:http';
import { Config } from '#platform/config';
import { subscriberOf } from './address';
import { ApiError } from './api-error';
import { RateLimit } from './rate-limit';

/** Each wrong key costs a database query, and no honest caller needs a quick answer to many. */
const WRONG_KEYS_PER_SECOND = 100;
const MAX_KEY_HOLDERS = 10_000;

/** Limits the requests of each address but this machine's own. Behind a trusted proxy, it is the client's that counts. */
@Injectable()
export class AddressLimit {
  private readonly requests: RateLimit;
  private readonly wrongKeys: RateLimit;
  /** Who has used which key, so that a neighbour's wrong keys do not lock them out. */
  private readonly keyHolders = new LRUCache<string, true>({ max: MAX_KEY_HOLDERS });
  private readonly isTrusted?: (address: string, hop: number) => boolean;

  constructor({ addressRateLimit, trustedProxies }: Config) {
    this.requests = new RateLimit(addressRateLimit, 'address');
    this.wrongKeys = new RateLimit(Math.min(addressRateLimit, WRONG_KEYS_PER_SECOND), 'address', 'wrong keys');
    if (trustedProxies.length > 0) this.isTrusted = proxyAddr.compile(trustedProxies);
  }

  refusal(request: IncomingMessage): ApiError | undefined {
    const subscriber = this.subscriberOf(request);
    return subscriber === undefined ? undefined : this.requests.check(subscriber, Date.now());
  }

  /** Runs the check of a key. Once an address has sent too many wrong ones, only keys that it has used are checked. */
  async checkKey<Result>(request: IncomingMessage, check: () => Promise<Result>): Promise<Result> {
    const subscriber = this.subscriberOf(request);
    if (subscriber === undefined) return check();
    const holder = `${subscriber} ${request.headers.authorization}`;
    const isKnown = this.keyHolders.get(holder);
    const refusal = isKnown ? undefined : this.wrongKeys.peek(subscriber, Date.now());
    if (refusal) throw refusal;
    try {
      const result = await check();
      if (!isKnown) this.keyHolders.set(holder, true);
      return result;
    } catch (error) {
      if (!(error instanceof ApiError) || error.httpStatus !== 401) throw error;
      this.keyHolders.delete(holder);
      throw this.wrongKeys.check(subscriber, Date.now()) ?? error;
    }
  }

  private subscriberOf(request: IncomingMessage): string | undefined {
    return subscriberOf(this.isTrusted ? proxyAddr(request, this.isTrusted) : request.socket.remoteAddress);
  }
}
