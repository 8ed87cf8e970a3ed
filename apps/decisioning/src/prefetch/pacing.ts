import { toMs } from '#basics/units';
import type { LiveBreak } from '#domain/breaks';
import type { ChannelSettings } from '#domain/channels';
import { BURST_SECONDS } from '#shared/rate-caps';
import { listRateCaps } from '../demand/rate-cap-limiter';

/** The shortest prefetch window of a break with no start time. */
const UNTIMED_WINDOW_MS = 10_000;
/** Bids and ad servers' responses go stale, so no rate cap makes a window longer than this. */
const MAX_WINDOW_MS = 3_600_000;
/** A window is planned at this share of a cap, leaving room for viewers who join or are decided just in time. */
const CAP_SHARE = 0.9;
/** Renewals for a small audience need not take as long as its window did. */
const MIN_RENEWALS_PER_SECOND = 20;
const MAX_VIEWERS_PER_SECOND = 50_000;
/** The shortest time over which viewers are spread, however late they are. */
const CATCH_UP_MS = 1_000;
/** One turn counts at most this much elapsed time, so that a stall is made up for over the rest of the window. */
const MAX_STEP_MS = 250;
const MIN_TICK_MS = 40;
const MAX_TICK_MS = 100;
const HALF_BUCKET_MS = (1000 * BURST_SECONDS) / 2;

export const MAX_VIEWERS_PER_SLICE = 125;
/** The deadline of a prefetched batch, which is longer than any source's own timeout. */
export const BATCH_DEADLINE_MS = 15_000;

/**
 * Whether the break was known in advance. One that a cue or a pod request created as it began leaves no time to
 * prefetch.
 */
export function wantsPrefetch({ origin, createdMs, expectedStartMs = 0 }: LiveBreak): boolean {
  return origin === 'api' || origin === 'notice' || expectedStartMs - createdMs >= CATCH_UP_MS;
}

export interface PrefetchWindow {
  opensMs: number;
  closesMs: number;
}

/**
 * Returns the break's prefetch window. It normally runs from the channel's lead to its margin before the break, and
 * opens earlier if the audience needs longer under the lowest rate cap.
 */
export function prefetchWindow(liveBreak: LiveBreak, settings: ChannelSettings, audience: number): PrefetchWindow {
  const [leadMs, marginMs] = [toMs(settings.prefetch.lead), toMs(settings.prefetch.margin)];
  const neededMs = Math.min(MAX_WINDOW_MS, (1000 * audience) / (CAP_SHARE * Math.min(...listRateCaps(settings))));
  const { createdMs, expectedStartMs, startMs } = liveBreak;
  if (expectedStartMs === undefined) {
    // The break may start at any time, so one slow source may stretch the window no further than the usual lead.
    const closesMs = createdMs + Math.max(UNTIMED_WINDOW_MS, Math.min(neededMs, leadMs));
    return { opensMs: createdMs, closesMs: Math.min(closesMs, (startMs ?? Infinity) - marginMs) };
  }
  const airMs = startMs ?? expectedStartMs;
  return { opensMs: Math.min(airMs - leadMs, airMs - marginMs - neededMs), closesMs: airMs - marginMs };
}

export interface Pace {
  atMs: number;
  viewersPerSecond: number;
  /** The fraction of a viewer that is due but not yet issued. */
  credit: number;
}

/** Returns the pace of a window that has just opened. Its first viewer is due at once. */
export const startingPace = (nowMs: number): Pace => ({ atMs: nowMs, viewersPerSecond: 0, credit: 1 });

/**
 * Returns the most viewers a second that may be issued. Catching up after an outage stays within the cap of every
 * source that could have kept up over the whole window, or those viewers would be decided without it. If none could
 * have, the highest cap counts.
 */
export function maxPace(caps: number[], audience: number, windowMs: number): number {
  const sufficient = caps.filter((cap) => cap * windowMs >= 1000 * audience);
  return sufficient.length > 0 || caps.length === 0 ? Math.min(...sufficient) : Math.max(...caps);
}

/** Returns how many viewers a second may be renewed: the mean pace of their window, within what the caps leave. */
export function renewalPace(caps: number[], audience: number, windowMs: number, busyPerSecond: number): number {
  const spreadMs = Math.max(windowMs, CATCH_UP_MS);
  const mean = Math.max((1000 * audience) / spreadMs, MIN_RENEWALS_PER_SECOND);
  return Math.min(mean, CAP_SHARE * maxPace(caps, audience, spreadMs) - busyPerSecond);
}

interface WindowState {
  nowMs: number;
  closesMs: number;
  remaining: number;
  /** The most viewers a second that may be issued. */
  ceiling: number;
}

/**
 * Returns how many viewers are due now and the new pace, so that those who remain are spread evenly until the close.
 */
export function advancePace(
  pace: Pace,
  { nowMs, closesMs, remaining, ceiling }: WindowState,
): { due: number; pace: Pace } {
  const owed = Math.max(0, remaining - pace.credit);
  const leftMs = closesMs - pace.atMs;
  // Near and past the close, dividing by the time left would turn any delay into a spike.
  const wanted =
    leftMs > CATCH_UP_MS ? (1000 * owed) / leftMs : Math.max(pace.viewersPerSecond, (1000 * owed) / CATCH_UP_MS);
  const viewersPerSecond = Math.min(wanted, ceiling, MAX_VIEWERS_PER_SECOND);
  const stepMs = Math.min(MAX_STEP_MS, Math.max(0, nowMs - pace.atMs));
  const credit = pace.credit + (viewersPerSecond * stepMs) / 1000;
  const due = Math.min(remaining, Math.floor(credit + 1e-9));
  return { due, pace: { atMs: nowMs, viewersPerSecond, credit: Math.min(1, Math.max(0, credit - due)) } };
}

/**
 * Returns the time until the pacer's next turn. Each turn costs many queries, so turns are few. But where it can, a
 * slice takes only half of a source's token bucket, so that one which comes early still finds its tokens.
 */
export function tickMs({ viewersPerSecond }: Pace, caps: number[]): number {
  const ticks = caps.map((cap) => (HALF_BUCKET_MS * cap) / viewersPerSecond);
  return Math.round(Math.max(MIN_TICK_MS, Math.min(MAX_TICK_MS, ...ticks)));
}
