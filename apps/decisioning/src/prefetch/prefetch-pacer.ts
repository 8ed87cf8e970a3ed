import { Injectable } from '@nestjs/common';
import { isDeepStrictEqual } from 'node:util';
import { chunk } from '#basics/collections';
import { isOver, type LiveBreak } from '#domain/breaks';
import type { Channel } from '#domain/channels';
import { envelope } from '#domain/events';
import { EventBus } from '#platform/bus';
import { JobScheduler } from '#platform/jobs';
import { counter, gauge, onScrape } from '#platform/telemetry';
import { AudienceReader, BreakReader, ChannelReader, HlsViewerDelayReader } from '#shared/read-models';
import { listRateCaps } from '../demand/rate-cap-limiter';
import { advancePace, MAX_VIEWERS_PER_SLICE, maxPace, prefetchWindow, startingPace, tickMs } from './pacing';
import { LockedPlan, PrefetchPlanRepository, type PrefetchProgress } from './prefetch-plan.repository';
import { type PacedBreak, renewExpiring } from './renewals';

const issuedTotal = counter('prefetch_issued_total', 'Viewers issued for prefetch, retries included.');
const remainingViewers = gauge(
  'prefetch_remaining_viewers',
  'Viewers whom the open prefetch windows have yet to issue.',
);

const CLOCK_MS = 10;
/** How often an idle pacer reads the plans, to find those that another replica created or stopped pacing. */
const IDLE_POLL_MS = 500;
const CONCURRENT_PLANS = 4;

/**
 * Limits the pace of prefetch. It spreads each break's audience over its window, as a stream of small `prefetch.due`
 * events. Every replica runs a pacer, and whichever locks a break's plan takes that break's next turn.
 */
@Injectable()
export class PrefetchPacer {
  private nextPollMs = 0;

  constructor(
    private readonly plans: PrefetchPlanRepository,
    private readonly breaks: BreakReader,
    private readonly channels: ChannelReader,
    private readonly audience: AudienceReader,
    private readonly holdBack: HlsViewerDelayReader,
    private readonly bus: EventBus,
    jobs: JobScheduler,
  ) {
    jobs.every(CLOCK_MS, 'prefetch pacer', () => this.runDuePlans());
    onScrape(remainingViewers, async () => remainingViewers.set(await plans.countRemainingViewers()));
  }

  /** Has the pacer read the plans at its next tick, rather than at its next poll. */
  wake(): void {
    this.nextPollMs = 0;
  }

  private async runDuePlans(): Promise<void> {
    const nowMs = Date.now();
    if (nowMs < this.nextPollMs) return;
    this.nextPollMs = nowMs + IDLE_POLL_MS;
    // Slices that piled up in the outbox would all be taken at once. Left in the plan, they are spread out anew.
    if (!this.bus.isFlowing('prefetch.due')) return;
    const soon = await this.plans.listDueBy(this.nextPollMs);
    const due = soon.filter(({ dueMs }) => dueMs <= nowMs);
    // After a turn, the next poll comes at once, and learns when that plan is next due.
    this.nextPollMs = Math.min(this.nextPollMs, ...soon.map(({ dueMs }) => dueMs));
    const failures: unknown[] = [];
    for (const some of chunk(due, CONCURRENT_PLANS)) {
      await Promise.all(some.map(({ breakId }) => this.takeTurn(breakId).catch((error) => failures.push(error))));
    }
    if (failures.length > 0) throw failures[0];
  }

  /**
   * Takes one turn of a break's plan: ends it, postpones it until its window, or issues the slices that are due.
   * Everything that needs a connection of its own is read before the lock is taken.
   */
  private async takeTurn(breakId: number): Promise<void> {
    const liveBreak = await this.breaks.byId(breakId);
    const channel = liveBreak && (await this.channels.byId(liveBreak.channelId));
    if (!liveBreak || !channel || isOver(liveBreak, Date.now())) {
      return this.plans.lockIfDue(breakId, (plan) => plan.end(plan.progress));
    }
    const isCapped = listRateCaps(channel.settings).some(Number.isFinite);
    const viewers = isCapped && liveBreak.state !== 'DECISIONED' ? await this.audience.viewers(channel.id) : 0;
    const { opensMs } = prefetchWindow(liveBreak, channel.settings, viewers);

    const holdBackMs = channel.settings.origin.hlsUrl ? await this.holdBack.ofChannel(channel.id) : 0;
    const paced = { liveBreak, channel, holdBackMs };
    let isPostponed = false;
    await this.plans.lockIfDue(breakId, (plan) => {
      const waitMs = opensMs - Date.now();
      if (plan.progress || waitMs <= 0 || liveBreak.state === 'DECISIONED') return this.issueSlices(plan, paced);
      isPostponed = true;
      // The audience may grow meanwhile, and need the window sooner.
      return plan.save({ dueMs: Date.now() + Math.min(waitMs, Math.max(1_000, waitMs / 10), 30_000) });
    });
    if (isPostponed) await this.wakeIfChanged(liveBreak, channel);
  }

  /**
   * Makes a postponed plan due again if its break or channel changed during the turn. Such a change found the plan due
   * already, and so woke nothing.
   */
  private async wakeIfChanged(liveBreak: LiveBreak, channel: Channel): Promise<void> {
    const [breakNow, channelNow] = await Promise.all([
      this.breaks.uncached(liveBreak.id),
      this.channels.uncached(channel.id),
    ]);
    const isSame = isDeepStrictEqual(breakNow, liveBreak) && channelNow?.revision === channel.revision;
    if (!isSame) await this.plans.schedule(liveBreak);
  }

  /** Publishes the viewers who are due, and saves the plan's progress, in the plan's transaction. */
  private async issueSlices(plan: LockedPlan, paced: PacedBreak): Promise<void> {
    const { liveBreak, channel } = paced;
    const nowMs = Date.now();
    const ids = { channelId: channel.id, breakId: liveBreak.id };
    const progress = plan.progress ?? {
      openedMs: nowMs,
      cursor: 0,
      lastSeq: 0,
      audience: 0,
      issued: 0,
      pace: startingPace(nowMs),
    };
    if (progress.isFinished && plan.retries === 0) return this.renewOrEnd(plan, progress, paced);
    if (!plan.progress) plan.emit(envelope('window.opened', liveBreak.id, ids));

    if (!plan.progress || nowMs < prefetchWindow(liveBreak, channel.settings, progress.audience).closesMs) {
      const joined = await plan.countJoinedSince(channel, progress.lastSeq, nowMs);
      progress.audience += joined.count;
      progress.lastSeq = joined.lastSeq;
    }
    const { closesMs } = prefetchWindow(liveBreak, channel.settings, progress.audience);
    const caps = listRateCaps(channel.settings);
    const remaining = progress.audience - progress.issued + plan.retries;
    const ceiling = maxPace(caps, progress.audience, closesMs - progress.openedMs);
    const { due, pace } = advancePace(progress.pace, { nowMs, closesMs, remaining, ceiling });
    progress.pace = pace;

    // Retries come last, which gives a source that failed the most time to recover.
    const firstAttempts = await takeNextViewers(plan, channel, progress, due, nowMs);
    const retries =
      firstAttempts.length < due && plan.retries > 0 ? await plan.takeRetries(due - firstAttempts.length) : [];
    const publish = (all: string[], mayRetry: boolean): void => {
      for (const sessionIds of chunk(all, MAX_VIEWERS_PER_SLICE)) {
        const slice = { ...ids, sessionIds, viewersPerSecond: pace.viewersPerSecond, mayRetry };
        plan.emit(envelope('prefetch.due', sessionIds[0] ?? '', slice));
      }
    };
    publish(firstAttempts, true);
    publish(retries, false);
    issuedTotal.inc(firstAttempts.length + retries.length);

    const isIdle = progress.issued === progress.audience && retries.length === plan.retries;
    progress.isFinished = isIdle && nowMs >= closesMs;
    if (progress.isFinished) return this.renewOrEnd(plan, progress, paced);
    await renewExpiring(plan, progress, paced, isIdle ? 0 : pace.viewersPerSecond);
    await plan.save({ progress, dueMs: nowMs + tickMs(pace, caps) });
  }

  /** Once every viewer has been issued, keeps the plan going for as long as a decision may need renewing. */
  private async renewOrEnd(plan: LockedPlan, progress: PrefetchProgress, paced: PacedBreak): Promise<void> {
    const dueMs = await renewExpiring(plan, progress, paced);
    await (dueMs === undefined ? plan.end(progress) : plan.save({ progress, dueMs }));
  }
}

/**
 * Moves the cursor over the next `due` sessions, and returns their ids. The plan's count of the audience is an
 * estimate, since viewers leave, so it is corrected by the rows that are found.
 */
async function takeNextViewers(
  plan: LockedPlan,
  channel: Channel,
  progress: PrefetchProgress,
  due: number,
  nowMs: number,
) {
  if (due === 0 || progress.cursor >= progress.lastSeq) return [];
  const sessions = await plan.nextSessions(channel, progress, due, nowMs);
  progress.issued += sessions.length;
  progress.cursor = sessions.length < due ? progress.lastSeq : (sessions.at(-1)?.position ?? progress.lastSeq);
  progress.audience =
    progress.cursor >= progress.lastSeq ? progress.issued : Math.max(progress.audience, progress.issued + 1);
  return sessions.map(({ id }) => id);
}
