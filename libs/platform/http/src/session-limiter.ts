import { Injectable } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { LRUCache } from 'lru-cache';
import { Config } from '#platform/config';
import { isAddressInRanges, toSubscriberKey } from './address';
import { ApiError } from './api-error';

const MINUTE_MS = 60_000;
const MAX_ADDRESSES = 100_000;
/** The stored size that costs one token. An ordinary session, with a nonce and consent strings, is smaller. */
const BYTES_PER_SESSION = 4_096;

/**
 * Limits the keyless requests that store a row and lead to calls to demand: new sessions, tags and rolls. It is a token
 * bucket that holds a minute's worth, since a crowd behind one address tunes in all at once.
 */
@Injectable()
export class SessionLimiter {
  private readonly buckets = new LRUCache<string, { tokens: number; filledMs: number }>({ max: MAX_ADDRESSES });
  private readonly perMinute: number;
  /** The error is made once, because a stack trace would cost more than the rest of the refusal. */
  private readonly refusal: ApiError;

  constructor({ addressSessionLimit }: Config) {
    this.perMinute = addressSessionLimit;
    const message = `More than ${addressSessionLimit} new sessions, tags and rolls a minute from this address`;
    this.refusal = new ApiError('RESOURCE_EXHAUSTED', message, { reason: 'SESSION_LIMIT' });
  }

  /** Takes tokens from the caller's bucket, one for each 4 KiB of `stored`. Throws a 429 if the bucket is empty. */
  charge({ ip }: Pick<FastifyRequest, 'ip'>, trustedCallers: readonly string[] | undefined, stored: object = {}): void {
    const subscriber = toSubscriberKey(ip);
    if (this.perMinute === 0 || subscriber === undefined || (trustedCallers && isAddressInRanges(ip, trustedCallers)))
      return;
    const nowMs = Date.now();
    const bucket = this.buckets.get(subscriber) ?? { tokens: this.perMinute, filledMs: nowMs };
    const refill = (Math.max(0, nowMs - bucket.filledMs) * this.perMinute) / MINUTE_MS;
    const tokens = Math.min(this.perMinute, bucket.tokens + refill);
    if (tokens < 1) throw this.refusal;
    // The balance may go negative, so that a large session is accepted whenever a small one would be.
    const cost = Math.ceil(Buffer.byteLength(JSON.stringify(stored)) / BYTES_PER_SESSION);
    this.buckets.set(subscriber, { tokens: tokens - cost, filledMs: nowMs });
  }
}
