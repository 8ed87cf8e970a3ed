import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { randomUUID } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import type { LiveBreak } from '#domain/breaks';
import { Config } from '#platform/config';
import { Outbound } from '#platform/outbound';
import { counter } from '#platform/telemetry';

const sentTotal = counter(
  'warm_up_requests_total',
  'Warm-up requests that this process has sent to itself before a rush.',
);

/** Marks a warm-up request. Its value is a secret of this process, so that a player cannot send one. */
const HEADER = 'x-breakwater-dry-run';
/** A smaller audience needs no warm-up, because even cold code can serve it. */
const MIN_VIEWERS = 2_000;
const MAX_REQUESTS = 6_000;
/**
 * This is more requests than the server starts in one turn of the event loop, so that the request queue's code is
 * warmed too.
 */
const CONCURRENCY = 48;
const TIMEOUT_MS = 1_000;
/** With no slice for this long after the window's close, prefetch is taken to be over. */
const QUIET_MS = 250;
/** The JIT compiler needs a moment to finish before the break. */
const STOP_BEFORE_BREAK_MS = 400;
/** Warm-up stops after this many requests from players, since they are warming the code themselves. */
const MAX_REAL_REQUESTS = 500;

/**
 * Warms up the code that serves VAST. Between the close of a large prefetch window and its break, this process asks
 * itself for pods as players are about to. Code that has not just been run some thousands of times is several times
 * slower, and the first second of a rush would queue up the rest. Warm-up requests record and decide nothing.
 */
@Injectable()
export class VastWarmer {
  private readonly secret = randomUUID();
  private readonly windows = new LRUCache<number, { viewers: number; timer?: NodeJS.Timeout }>({ max: 1_000 });
  private realRequests = 0;

  constructor(
    private readonly config: Config,
    private readonly outbound: Outbound,
  ) {}

  /** Call it with every request for a live pod. It counts those of players, and returns true for a warm-up request. */
  observe({ headers }: IncomingMessage): boolean {
    const isWarmUp = headers[HEADER] === this.secret;
    this.realRequests += Number(!isWarmUp);
    return isWarmUp;
  }

  /** Call it after each prefetched slice. The warm-up follows the last one, and asks for the pods of its viewers. */
  notePrefetched(liveBreak: LiveBreak, sessionIds: string[], closesMs: number): void {
    const earlier = this.windows.get(liveBreak.id);
    clearTimeout(earlier?.timer);
    const viewers = (earlier?.viewers ?? 0) + sessionIds.length;
    const waitMs = Math.max(QUIET_MS, closesMs - Date.now());
    const begin = (): void => void this.run(liveBreak, sessionIds);
    this.windows.set(liveBreak.id, {
      viewers,
      timer: viewers < MIN_VIEWERS ? undefined : setTimeout(begin, waitMs).unref(),
    });
  }

  private async run({ id, adBreakId, startMs, expectedStartMs = 0 }: LiveBreak, sessionIds: string[]): Promise<void> {
    const untilMs = (startMs ?? expectedStartMs) - STOP_BEFORE_BREAK_MS;
    const untilReal = this.realRequests + MAX_REAL_REQUESTS;
    const window = this.windows.peek(id);
    const isIdle = (): boolean =>
      Date.now() < untilMs && this.realRequests < untilReal && this.windows.peek(id) === window;
    let sent = 0;
    const sendRequests = async (): Promise<void> => {
      while (sent < MAX_REQUESTS && isIdle()) {
        const name = sent % 2 === 0 ? 'current' : encodeURIComponent(adBreakId);
        const url = `${this.config.localUrl}/v1/sessions/${sessionIds[sent++ % sessionIds.length]}/breaks/${name}/vast`;
        await this.outbound.ping({ url, trust: 'operator', headers: { [HEADER]: this.secret }, timeoutMs: TIMEOUT_MS });
      }
    };
    await Promise.allSettled(Array.from({ length: CONCURRENCY }, sendRequests));
    sentTotal.inc(sent);
  }
}
