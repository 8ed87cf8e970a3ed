import proxyAddr from '@fastify/proxy-addr';
import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import type { IncomingMessage } from 'node:http';
import { Config } from '#platform/config';
import { toSubscriberKey } from './address';
import { ApiError } from './api-error';
import { RateLimiter } from './rate-limiter';

/** Each wrong key costs a database query, and no legitimate caller sends many. */
const WRONG_KEYS_PER_SECOND = 100;
const MAX_KEY_HOLDERS = 10_000;

/** Limits the request rate of each address except loopback. Behind a trusted proxy, the client's address counts. */
@Injectable()
export class AddressLimiter {
  private readonly requests: RateLimiter;
  private readonly wrongKeys: RateLimiter;
  /** The valid keys that each address has used. These stay usable when someone at that address sends wrong ones. */
  private readonly keyHolders = new LRUCache<string, true>({ max: MAX_KEY_HOLDERS });
  private readonly isTrusted?: (address: string, hop: number) => boolean;

  constructor({ addressRateLimit, trustedProxies }: Config) {
    this.requests = new RateLimiter(addressRateLimit, 'address');
    this.wrongKeys = new RateLimiter(Math.min(addressRateLimit, WRONG_KEYS_PER_SECOND), 'address', 'wrong keys');
    if (trustedProxies.length > 0) this.isTrusted = proxyAddr.compile(trustedProxies);
  }

  /** Counts a request. Returns the 429 to answer with if its address is over the limit. */
  check(request: IncomingMessage): ApiError | undefined {
    const subscriber = this.findSubscriber(request);
    return subscriber === undefined ? undefined : this.requests.check(subscriber, Date.now());
  }

  /** Runs the check of a key. Once an address has sent too many wrong ones, only keys that it has used are checked. */
  async checkKey<Result>(request: IncomingMessage, check: () => Promise<Result>): Promise<Result> {
    const subscriber = this.findSubscriber(request);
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

  private findSubscriber(request: IncomingMessage): string | undefined {
    return toSubscriberKey(this.isTrusted ? proxyAddr(request, this.isTrusted) : request.socket.remoteAddress);
  }
}
