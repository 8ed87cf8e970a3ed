import { CircuitBreaker } from '../circuit-breaker';
import type { ClaimedCall } from './call.repository';

const FIRST_CONCURRENCY = 8;
const MAX_CONCURRENCY = 128;
/** How many calls are claimed for each one in flight, so that a quick host does not wait for the database. */
const READ_AHEAD = 4;

/** How many calls to claim for a host that has no queue yet. */
export const FIRST_ROOM = FIRST_CONCURRENCY * READ_AHEAD;

/**
 * Queues one worker's calls to one host. Its concurrency grows while the host answers and halves when the host
 * struggles. After repeated failures, it pauses.
 */
export class HostQueue {
  private readonly breaker: CircuitBreaker;
  private readonly waiting: ClaimedCall[] = [];
  private concurrency = FIRST_CONCURRENCY;
  private inFlight = 0;
  private usedAt = performance.now();

  constructor(firstPauseMs: number) {
    this.breaker = new CircuitBreaker({ openMs: firstPauseMs });
  }

  /** How many more calls are worth claiming. */
  get room(): number {
    const capacity = { closed: this.concurrency * READ_AHEAD, 'half-open': 1, open: 0 }[this.breaker.state];
    return Math.max(0, capacity - this.inFlight - this.waiting.length);
  }

  get isPaused(): boolean {
    return this.breaker.state === 'open';
  }

  get idleMs(): number {
    return this.inFlight + this.waiting.length > 0 ? 0 : performance.now() - this.usedAt;
  }

  add(call: ClaimedCall): void {
    this.waiting.push(call);
  }

  /** Returns a call that may start now, if there is one. Call `end` when it is over. */
  begin(): ClaimedCall | undefined {
    if (this.waiting.length === 0 || this.inFlight >= this.concurrency || !this.breaker.allow()) return undefined;
    this.inFlight++;
    return this.waiting.shift();
  }

  end(result: 'answered' | 'struggled' | 'skipped'): void {
    this.inFlight--;
    this.usedAt = performance.now();
    if (result === 'answered') {
      this.breaker.recordSuccess();
      this.concurrency = Math.min(this.concurrency + 1, MAX_CONCURRENCY);
    } else if (result === 'struggled') {
      this.breaker.recordFailure();
      this.concurrency = Math.max(Math.floor(this.concurrency / 2), FIRST_CONCURRENCY);
    }
  }

  takeWaiting(): ClaimedCall[] {
    return this.waiting.splice(0);
  }
}
