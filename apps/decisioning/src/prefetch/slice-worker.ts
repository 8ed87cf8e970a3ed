import { Injectable } from '@nestjs/common';
import { setTimeout as sleep } from 'node:timers/promises';
import { groupBy } from '#basics/collections';
import { isOver, type LiveBreak, liveBreakKey } from '#domain/breaks';
import type { Channel } from '#domain/channels';
import type { Envelope, Payload } from '#domain/events';
import type { Session } from '#domain/sessions';
import { Overload } from '#platform/http';
import { BreakReader, ChannelReader, SessionReader } from '#shared/read-models';
import { DecisionRepository } from '../decisions/decision.repository';
import { DecisionsService } from '../decisions/decisions.service';
import { batchKeyOf, type BreakToFill, liveBreakToFill } from '../demand/break-to-fill';
import { RateCapLimiter } from '../demand/rate-cap-limiter';
import { VastWarmer } from '../vast/vast-warmer';
import { CatchUp } from './catch-up';
import { BATCH_DEADLINE_MS, prefetchWindow } from './pacing';
import { PrefetchPlanRepository } from './prefetch-plan.repository';
import { SliceLimiter } from './slice-limiter';

type Slice = Payload<'prefetch.due'>;

/** Longer than a rush, and well short of the time after which a handler counts as stuck. */
const MAX_GIVE_WAY_MS = 20_000;
const MAX_RENEWAL_WAIT_MS = 2_000;

/** Decides the slices that the pacer hands out, on whichever replica they land. */
@Injectable()
export class SliceWorker {
  private readonly throttle = new SliceLimiter();
  private readonly catchUp = new CatchUp();

  constructor(
    private readonly breaks: BreakReader,
    private readonly channels: ChannelReader,
    private readonly sessions: SessionReader,
    private readonly decisionRepository: DecisionRepository,
    private readonly plans: PrefetchPlanRepository,
    private readonly rateCapLimiter: RateCapLimiter,
    private readonly decisionsService: DecisionsService,
    private readonly overload: Overload,
    private readonly warmer: VastWarmer,
  ) {}

  handle({ data: slice, timeMs }: Envelope<'prefetch.due'>): Promise<void> {
    return this.throttle.run(slice.sessionIds.length, () => this.work(slice, timeMs));
  }

  private async work(slice: Slice, issuedMs: number): Promise<void> {
    const { breakId, sessionIds, viewersPerSecond } = slice;
    const liveBreak = await this.breaks.byId(breakId);
    const channel = await this.channels.byId(slice.channelId);
    if (!liveBreak || !channel || isOver(liveBreak, Date.now())) return;

    if (slice.renews) return this.renew(slice, issuedMs, liveBreak, channel);
    const { closesMs } = prefetchWindow(liveBreak, channel.settings, 0);
    const due = { breakId, viewers: sessionIds.length, viewersPerSecond, issuedMs, closesMs };
    const delayMs = this.catchUp.delayMs(due, Date.now());
    if (delayMs >= 1) await sleep(delayMs);
    // One late pod costs as much as six stored ones, and would make those late too.
    if (Date.now() > closesMs) await this.overload.giveWay(MAX_GIVE_WAY_MS);

    const breakKey = liveBreakKey(liveBreak);
    const undecided = await this.decisionRepository.undecided(breakKey, await this.sessions.load(sessionIds));
    const waiting = undecided
      .filter(({ id }) => !this.decisionsService.findRunningBatch({ sessionId: id, breakKey }))
      .map((session) => ({ session, breakToFill: liveBreakToFill(channel, liveBreak, session) }));
    await Promise.all(
      [...groupBy(waiting, ({ breakToFill }) => batchKeyOf(breakToFill)).values()].map((group) =>
        this.decide(
          slice,
          group[0].breakToFill,
          group.map(({ session }) => session),
        ),
      ),
    );
    this.warmer.prefetched(liveBreak, sessionIds, closesMs);
  }

  /** A slice that has waited in a queue, or finds a cap used up, is dropped. Its viewers get another turn. */
  private async renew(slice: Slice, issuedMs: number, liveBreak: LiveBreak, channel: Channel): Promise<void> {
    const nowMs = Date.now();
    if (nowMs > issuedMs + MAX_RENEWAL_WAIT_MS || nowMs >= (liveBreak.startMs ?? Infinity)) return;
    const sessions = await this.sessions.load(slice.sessionIds);
    const waiting = sessions.map((session) => ({ session, breakToFill: liveBreakToFill(channel, liveBreak, session) }));
    await Promise.all(
      [...groupBy(waiting, ({ breakToFill }) => batchKeyOf(breakToFill)).values()].map(async (group) => {
        const { breakToFill } = group[0];
        const { viewerCount, allowances } = await this.rateCapLimiter.takeAllowances(
          breakToFill,
          group.length,
          slice.viewersPerSecond,
        );
        const viewers = group.slice(0, viewerCount).map(({ session }) => session);
        await this.decisionsService.renew(breakToFill, viewers, { allowances, deadlineMs: nowMs + BATCH_DEADLINE_MS });
      }),
    );
  }

  private async decide(
    { breakId, viewersPerSecond, mayRetry }: Slice,
    breakToFill: BreakToFill,
    sessions: Session[],
  ): Promise<void> {
    const retry = async (later: Session[]): Promise<void> => {
      const ids = later.map(({ id }) => id);
      if (ids.length > 0) await this.plans.addRetries(breakId, ids);
    };
    const { viewerCount, allowances } = await this.rateCapLimiter.takeAllowances(
      breakToFill,
      sessions.length,
      viewersPerSecond,
    );
    const options = { timing: 'prefetched', allowances, mayRetry, deadlineMs: Date.now() + BATCH_DEADLINE_MS } as const;
    await Promise.all([
      this.decisionsService.decide(breakToFill, sessions.slice(0, viewerCount), options).then(retry),
      retry(sessions.slice(viewerCount)),
    ]);
  }
}
