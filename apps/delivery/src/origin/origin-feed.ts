import { withDeadline } from '#basics/concurrency';
import { isTransient } from '#platform/database';
import { ApiError } from '#platform/http';
import { counter } from '#platform/telemetry';
import type { OriginPoller } from './origin-poller';
import type { OriginSnapshot } from './origin-snapshot';

const polls = counter('origin_polls_total', "Polls of channels' origins for playback.", ['outcome']);

export const MAX_LIVE_AGE_MS = 1_000;
/** A live snapshot is fresh for this share of a target duration, up to the limit above. */
const FRESH_SHARE = 0.25;
const RETRY_PAUSE_MS = 250;
const FINISHED_AGE_MS = 60_000;
/** A viewer waits at most this long for a new snapshot, if there is an older one that can be served. */
const MAX_POLL_WAIT_MS = 1_000;
/** While the origin fails, the last snapshot is served for this many times as long as it was fresh. */
const STALE_FACTOR = 30;

/** Holds the latest snapshot of an origin. The origin is polled only while viewers ask, and once for all of them. */
export class OriginFeed {
  private latest?: { snapshot: OriginSnapshot; takenMs: number; freshMs: number };
  private polling?: Promise<void>;
  private failure?: { error: unknown; timeMs: number };

  constructor(private readonly poller: OriginPoller) {}

  /**
   * Returns the current snapshot, without a promise if one is at hand. A snapshot that has only just gone stale is
   * returned while the next is fetched. Rejects with a 503 if the origin has been failing for too long.
   */
  snapshot(): OriginSnapshot | Promise<OriginSnapshot> {
    const age = this.age();
    if (age > 1 && Date.now() - (this.failure?.timeMs ?? 0) >= RETRY_PAUSE_MS) this.polling ??= this.poll();
    return this.latest && age <= 2 ? this.latest.snapshot : this.awaitPoll();
  }

  /** Like `snapshot`, but accepts a much older one. It is for what rarely changes, such as the list of renditions. */
  recentSnapshot(): OriginSnapshot | Promise<OriginSnapshot> {
    return this.latest && this.age() <= STALE_FACTOR ? this.latest.snapshot : this.snapshot();
  }

  /** Returns the age of the latest snapshot, as a multiple of the time for which it is fresh. */
  private age(): number {
    return this.latest ? (Date.now() - this.latest.takenMs) / this.latest.freshMs : Infinity;
  }

  private async awaitPoll(): Promise<OriginSnapshot> {
    const { polling } = this;
    if (polling) await (this.age() <= STALE_FACTOR ? withDeadline(polling, MAX_POLL_WAIT_MS, undefined) : polling);
    if (this.latest && (!this.failure || this.age() <= STALE_FACTOR)) return this.latest.snapshot;
    const error = this.failure?.error;
    if (isTransient(error)) throw error;
    const message = `The origin cannot be played: ${(error as Error).message}`;
    throw new ApiError('UNAVAILABLE', message, { reason: 'ORIGIN_UNAVAILABLE' });
  }

  private async poll(): Promise<void> {
    try {
      const snapshot = await this.poller.poll();
      const { targetSeconds } = snapshot.lead;
      const isFinished = [...snapshot.windows.values()].every(({ ended }) => ended);
      const freshMs = isFinished ? FINISHED_AGE_MS : Math.min(MAX_LIVE_AGE_MS, targetSeconds * 1000 * FRESH_SHARE);
      this.latest = { snapshot, takenMs: Date.now(), freshMs };
      this.failure = undefined;
    } catch (error) {
      this.failure = { error, timeMs: Date.now() };
    }
    polls.inc({ outcome: this.failure ? 'failed' : 'ok' });
    this.polling = undefined;
  }
}
