import { chunk } from '#basics/collections';
import { toMs } from '#basics/units';
import { awaitsCue, type LiveBreak } from '#domain/breaks';
import type { Channel } from '#domain/channels';
import { RENEWAL_LEAD_MS } from '#domain/decisions';
import { envelope } from '#domain/events';
import { counter } from '#platform/telemetry';
import { listRateCaps } from '../demand/rate-cap-limiter';
import { BATCH_DEADLINE_MS, MAX_VIEWERS_PER_SLICE, prefetchWindow, renewalPace } from './pacing';
import type { LockedPlan, PrefetchProgress } from './prefetch-plan.repository';

const renewalsTotal = counter(
  'prefetch_renewals_total',
  'Viewers issued for prefetch again because their ads were expiring.',
);

const TICK_MS = 100;
const MIN_PER_SECOND = 0.5;
const IDLE_MS = 250;
/** The last slices may still be waiting for demand, or in a queue, for this long after they were issued. */
const IN_FLIGHT_MS = 2 * BATCH_DEADLINE_MS;

/** Whether there is still time to ask demand. Once a cue has named the start, that ends at the channel's margin. */
function hasTimeToRenew(liveBreak: LiveBreak, { settings }: Channel, nowMs: number): boolean {
  if (settings.prefetch.maxRenewals === 0) return false;
  return liveBreak.startMs === undefined
    ? awaitsCue(liveBreak)
    : nowMs < liveBreak.startMs - toMs(settings.prefetch.margin);
}

/** A break whose plan is being worked on, with what was read before the plan's lock was taken. */
export interface PacedBreak {
  liveBreak: LiveBreak;
  channel: Channel;
  holdBackMs: number;
}

/**
 * Publishes renewal slices for the viewers whose ads would expire before they play, so that their pods are decided
 * again. Renewals go at the mean pace of the prefetch window, and use only the part of the rate caps that is left by
 * first decisions, whose pace is `busyPerSecond`. Returns the time at which to call this again, or undefined once
 * nothing more can need renewing.
 */
export async function renewExpiring(
  plan: LockedPlan,
  progress: PrefetchProgress,
  { liveBreak, channel, holdBackMs }: PacedBreak,
  busyPerSecond = 0,
): Promise<number | undefined> {
  const nowMs = Date.now();
  if (!hasTimeToRenew(liveBreak, channel, nowMs)) return undefined;
  if (nowMs > progress.pace.atMs + IN_FLIGHT_MS || progress.audience === 0) {
    if (!(await plan.hasExpiring())) return undefined;
  }
  const { settings } = channel;
  const airMs = liveBreak.startMs ?? liveBreak.expectedStartMs ?? 0;
  const opensMs = Math.max(progress.renewFromMs ?? 0, airMs - toMs(settings.prefetch.lead));
  if (nowMs < opensMs) return opensMs;

  const windowMs = prefetchWindow(liveBreak, settings, progress.audience).closesMs - progress.openedMs;
  const viewersPerSecond = renewalPace(listRateCaps(settings), progress.audience, windowMs, busyPerSecond);
  if (viewersPerSecond < MIN_PER_SECOND) return nowMs + IDLE_MS;
  const limit = Math.max(1, Math.floor((viewersPerSecond * TICK_MS) / 1000));
  // Before the break is due, a pod need only last until its start. Once it is late, a pod is renewed as it nears
  // expiry.
  const neededMs = nowMs < airMs ? airMs : nowMs + RENEWAL_LEAD_MS;
  const taken = await plan.takeExpiring({ neededMs, holdBackMs, limit, maxAttempts: settings.prefetch.maxRenewals });

  for (const sessionIds of chunk(taken.sessionIds, MAX_VIEWERS_PER_SLICE)) {
    const slice = { channelId: channel.id, breakId: liveBreak.id, sessionIds, viewersPerSecond, mayRetry: false };
    plan.emit(envelope('prefetch.due', sessionIds[0] ?? '', { renews: true, ...slice }));
  }
  renewalsTotal.inc(taken.sessionIds.length);
  progress.renewFromMs = nowMs + (taken.rowsFound > 0 ? (1000 * taken.sessionIds.length) / viewersPerSecond : IDLE_MS);
  return progress.renewFromMs;
}
