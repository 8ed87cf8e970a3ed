import { LRUCache } from 'lru-cache';

/** Enough to absorb the jitter of slices that are on time. */
const HEADROOM = 1.03;
const MAX_GAP_MS = 1_000;

export interface DueSlice {
  breakId: number;
  viewers: number;
  viewersPerSecond: number;
  issuedMs: number;
  closesMs: number;
}

/**
 * The pacer hands slices out evenly, but they pile up while a replica stalls, and would then reach demand as a spike.
 * This spreads such a backlog over what is left of the window. Past the window's close, nothing is held back.
 */
export class CatchUp {
  private readonly latest = new LRUCache<number, { startMs: number; viewers: number }>({ max: 10_000 });

  /** How long the slice should wait. Its place is taken, so ask only once. */
  delayMs({ breakId, viewers, viewersPerSecond, issuedMs, closesMs }: DueSlice, nowMs: number): number {
    const previous = this.latest.get(breakId);
    let startMs = nowMs;
    if (previous && viewersPerSecond > 0 && previous.startMs < closesMs) {
      // What was to take from `issuedMs` to the close now has only from the previous start.
      const hurry = Math.max(1, (closesMs - issuedMs) / (closesMs - Math.max(nowMs, previous.startMs)));
      const gapMs = (1000 * previous.viewers) / (viewersPerSecond * hurry * HEADROOM);
      startMs = Math.max(nowMs, Math.min(closesMs, previous.startMs + Math.min(gapMs, MAX_GAP_MS)));
    }
    this.latest.set(breakId, { startMs, viewers });
    return startMs - nowMs;
  }
}
