import { Injectable } from '@nestjs/common';
import { groupBy } from '#basics/collections';
import { isOver, type LiveBreak, liveBreakKey } from '#domain/breaks';
import type { Channel } from '#domain/channels';
import type { Envelope, Payload } from '#domain/events';
import type { Session } from '#domain/sessions';
import { BreakReader, ChannelReader, SessionReader } from '#shared/read-models';
import { DecisionRepository } from '../decisions/decision.repository';
import { DecisionsService } from '../decisions/decisions.service';
import { batchKeyOf, type BreakToFill, liveBreakToFill } from '../demand/break-to-fill';
import { RateCapLimiter } from '../demand/rate-cap-limiter';
import { VastWarmer } from '../vast/vast-warmer';
import { BATCH_DEADLINE_MS, prefetchWindow } from './pacing';
import { PrefetchPlanRepository } from './prefetch-plan.repository';
import { SliceLimiter } from './slice-limiter';

type Slice = Payload<'prefetch.due'>;

const MAX_RENEWAL_WAIT_MS = 2_000;

/** Viewers who have the same time to fill under the same rules, and so can be decided as one batch. */
interface ViewerGroup {
  breakToFill: BreakToFill;
  sessions: Session[];
}

function groupIntoBatches(channel: Channel, liveBreak: LiveBreak, sessions: Session[]): ViewerGroup[] {
  const viewers = sessions.map((session) => ({ session, breakToFill: liveBreakToFill(channel, liveBreak, session) }));
  return [...groupBy(viewers, ({ breakToFill }) => batchKeyOf(breakToFill)).values()].map((group) => ({
    breakToFill: group[0].breakToFill,
    sessions: group.map(({ session }) => session),
  }));
}

/** Decides the slices that the pacer publishes, on whichever replica receives them. */
@Injectable()
export class SliceWorker {
  constructor(
    private readonly breaks: BreakReader,
    private readonly channels: ChannelReader,
    private readonly sessions: SessionReader,
    private readonly sliceLimiter: SliceLimiter,
    private readonly rateCapLimiter: RateCapLimiter,
    private readonly decisions: DecisionsService,
    private readonly decisionRepository: DecisionRepository,
    private readonly plans: PrefetchPlanRepository,
    private readonly warmer: VastWarmer,
  ) {}

  handle({ data: slice, timeMs }: Envelope<'prefetch.due'>): Promise<void> {
    return this.sliceLimiter.limitViewersInFlight(slice.sessionIds.length, () => this.decideSlice(slice, timeMs));
  }

  private async decideSlice(slice: Slice, issuedMs: number): Promise<void> {
    const { breakId, sessionIds, viewersPerSecond } = slice;
    const liveBreak = await this.breaks.byId(breakId);
    const channel = await this.channels.byId(slice.channelId);
    if (!liveBreak || !channel || isOver(liveBreak, Date.now())) return;
    if (slice.renews) return this.renewSlice(slice, issuedMs, liveBreak, channel);

    const { closesMs } = prefetchWindow(liveBreak, channel.settings, 0);
    await this.sliceLimiter.waitToStart({ breakId, viewers: sessionIds.length, viewersPerSecond, issuedMs, closesMs });

    const breakKey = liveBreakKey(liveBreak);
    const undecided = await this.decisionRepository.filterUndecided(breakKey, await this.sessions.load(sessionIds));
    const waiting = undecided.filter(({ id }) => !this.decisions.findRunningBatch({ sessionId: id, breakKey }));
    await Promise.all(groupIntoBatches(channel, liveBreak, waiting).map((group) => this.decideGroup(slice, group)));
    this.warmer.notePrefetched(liveBreak, sessionIds, closesMs);
  }

  /**
   * Decides as many viewers as the rate caps allow. The others, and those whom demand failed, are queued for a retry.
   */
  private async decideGroup(
    { breakId, viewersPerSecond, mayRetry }: Slice,
    { breakToFill, sessions }: ViewerGroup,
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
      this.decisions.decide(breakToFill, sessions.slice(0, viewerCount), options).then(retry),
      retry(sessions.slice(viewerCount)),
    ]);
  }

  /**
   * A renewal that has waited in a queue, or finds a rate cap used up, is dropped. The pacer issues its viewers again.
   */
  private async renewSlice(slice: Slice, issuedMs: number, liveBreak: LiveBreak, channel: Channel): Promise<void> {
    const nowMs = Date.now();
    if (nowMs > issuedMs + MAX_RENEWAL_WAIT_MS || nowMs >= (liveBreak.startMs ?? Infinity)) return;
    const deadlineMs = nowMs + BATCH_DEADLINE_MS;
    const groups = groupIntoBatches(channel, liveBreak, await this.sessions.load(slice.sessionIds));
    await Promise.all(
      groups.map(async ({ breakToFill, sessions }) => {
        const { viewerCount, allowances } = await this.rateCapLimiter.takeAllowances(
          breakToFill,
          sessions.length,
          slice.viewersPerSecond,
        );
        await this.decisions.renew(breakToFill, sessions.slice(0, viewerCount), { allowances, deadlineMs });
      }),
    );
  }
}
