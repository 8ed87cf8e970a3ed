import { performance } from 'node:perf_hooks';
import { Semaphore } from '#basics/concurrency';

const MIN_VIEWERS = 500;
const MAX_VIEWERS = 4_000;
const SATURATED = 0.9;
/** Well inside any usual timeout of a source. */
const SLOW_MS = 400;

export interface Observation {
  viewers: number;
  tookMs: number;
  /** The share of that time for which the event loop was busy. */
  busy: number;
  backlog: boolean;
  inFlight: number;
}

/** Over one round of slices, the limit doubles while there is a backlog and CPU to spare, or halves for want of CPU. */
export function nextInFlightLimit(limit: number, { viewers, tookMs, busy, backlog, inFlight }: Observation): number {
  let next = limit;
  if (busy > SATURATED) next -= tookMs > SLOW_MS ? viewers / 2 : 0;
  else next = backlog ? limit + viewers : Math.min(limit, 2 * inFlight);
  return Math.min(MAX_VIEWERS, Math.max(MIN_VIEWERS, next));
}

/**
 * Bounds the viewers whose demand is being asked at once. Slow partners need many in flight; but a backlog that was
 * started all at once would starve its own calls of CPU until they timed out, and store empty pods.
 */
export class SliceLimiter {
  private readonly room = new Semaphore({ name: 'prefetch slices', capacity: MIN_VIEWERS, maxWaiting: 20_000 });

  run(viewers: number, work: () => Promise<void>): Promise<void> {
    const { room } = this;
    return room.run(viewers, async () => {
      const before = performance.eventLoopUtilization();
      await work();
      const { active, idle, utilization: busy } = performance.eventLoopUtilization(before);
      const seen = { viewers, tookMs: active + idle, busy, backlog: room.hasBacklog, inFlight: room.inFlight };
      room.capacity = nextInFlightLimit(room.capacity, seen);
    });
  }
}
