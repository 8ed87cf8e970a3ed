import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { performance } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { Semaphore } from '#basics/concurrency';
import { LoadShedder } from '#platform/http';

const MIN_VIEWERS_IN_FLIGHT = 500;
const MAX_VIEWERS_IN_FLIGHT = 4_000;
/** The event loop's utilization above which the replica counts as short of CPU. */
const SATURATED_UTILIZATION = 0.9;
/** A slice that takes longer than this counts as slow. It is well inside any usual timeout of a source. */
const SLOW_SLICE_MS = 400;

/** Slices may start this much faster than the pacer's pace, which absorbs the jitter of those that are on time. */
const PACE_HEADROOM = 1.03;
const MAX_SPACING_MS = 1_000;

/** This is longer than a rush, and well short of the time after which an event handler counts as stuck. */
const MAX_YIELD_MS = 20_000;

interface DueSlice {
  breakId: number;
  viewers: number;
  viewersPerSecond: number;
  issuedMs: number;
  /** When the break's prefetch window closes. */
  closesMs: number;
}

interface FinishedSlice {
  viewers: number;
  tookMs: number;
  /** The share of that time for which the event loop was busy. */
  utilization: number;
  hasBacklog: boolean;
  inFlight: number;
}

/**
 * Returns the limit on viewers in flight after a slice has finished. By the time that all the slices in flight have
 * finished, the limit has doubled if there is a backlog and CPU to spare, or halved if they were slow for want of CPU.
 */
export function nextInFlightLimit(
  limit: number,
  { viewers, tookMs, utilization, hasBacklog, inFlight }: FinishedSlice,
): number {
  let next = limit;
  if (utilization > SATURATED_UTILIZATION) next -= tookMs > SLOW_SLICE_MS ? viewers / 2 : 0;
  else next = hasBacklog ? limit + viewers : Math.min(limit, 2 * inFlight);
  return Math.min(MAX_VIEWERS_IN_FLIGHT, Math.max(MIN_VIEWERS_IN_FLIGHT, next));
}

/**
 * Limits how many slices this replica works on at once, and when each starts. `PrefetchModule` lists the other limits.
 */
@Injectable()
export class SliceLimiter {
  private readonly semaphore = new Semaphore({
    name: 'prefetch slices',
    capacity: MIN_VIEWERS_IN_FLIGHT,
    maxWaiting: 20_000,
  });
  private readonly latestByBreak = new LRUCache<number, { startMs: number; viewers: number }>({ max: 10_000 });

  constructor(private readonly shedder: LoadShedder) {}

  /**
   * Runs `work` once there is room for its viewers. Slow sources need many viewers in flight. But a backlog that was
   * started all at once would starve its own calls of CPU until they timed out, and would store empty pods.
   */
  limitViewersInFlight(viewers: number, work: () => Promise<void>): Promise<void> {
    const { semaphore } = this;
    return semaphore.run(viewers, async () => {
      const before = performance.eventLoopUtilization();
      await work();
      const { active, idle, utilization } = performance.eventLoopUtilization(before);
      const { hasBacklog, inFlight } = semaphore;
      const finished = { viewers, tookMs: active + idle, utilization, hasBacklog, inFlight };
      semaphore.capacity = nextInFlightLimit(semaphore.capacity, finished);
    });
  }

  /** Resolves when the slice may start. */
  async waitToStart(slice: DueSlice): Promise<void> {
    const delayMs = this.scheduleStart(slice, Date.now());
    if (delayMs >= 1) await sleep(delayMs);
    // Deciding one late pod costs as much as serving six stored ones, and would make those late too.
    if (Date.now() > slice.closesMs) await this.shedder.yieldToPlayers(MAX_YIELD_MS);
  }

  /**
   * Gives the slice the break's next start time, and returns the delay until then. Call it once for each slice.
   *
   * The pacer issues slices evenly, but they pile up while a replica stalls, and would then reach demand as a spike.
   * This spreads such a backlog over what is left of the window. Once the window has closed, there is no delay.
   */
  scheduleStart({ breakId, viewers, viewersPerSecond, issuedMs, closesMs }: DueSlice, nowMs: number): number {
    const previous = this.latestByBreak.get(breakId);
    let startMs = nowMs;
    if (previous && viewersPerSecond > 0 && previous.startMs < closesMs) {
      // The work that was planned from `issuedMs` to the close must now fit between the previous start and the close.
      const speedUp = Math.max(1, (closesMs - issuedMs) / (closesMs - Math.max(nowMs, previous.startMs)));
      const spacingMs = (1000 * previous.viewers) / (viewersPerSecond * speedUp * PACE_HEADROOM);
      startMs = Math.max(nowMs, Math.min(closesMs, previous.startMs + Math.min(spacingMs, MAX_SPACING_MS)));
    }
    this.latestByBreak.set(breakId, { startMs, viewers });
    return startMs - nowMs;
  }
}
