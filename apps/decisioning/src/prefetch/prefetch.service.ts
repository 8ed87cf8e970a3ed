import { Injectable } from '@nestjs/common';
import { isOver } from '#domain/breaks';
import type { Channel } from '#domain/channels';
import type { Payload } from '#domain/events';
import { AudienceReader, BreakReader, ChannelReader } from '#shared/read-models';
import { prefetchWindow, wantsPrefetch } from './pacing';
import { PrefetchPacer } from './prefetch-pacer';
import { PrefetchPlanRepository } from './prefetch-plan.repository';
import type { PrefetchStatus } from './prefetch.schemas';

/** Keeps prefetch plans in step with breaks and channels, and reports on them. */
@Injectable()
export class PrefetchService {
  constructor(
    private readonly channels: ChannelReader,
    private readonly breaks: BreakReader,
    private readonly audience: AudienceReader,
    private readonly plans: PrefetchPlanRepository,
    private readonly pacer: PrefetchPacer,
  ) {}

  /** Gives each new break a plan, and has the pacer look again at the plan of each changed one. */
  async planBreaks(changes: Payload<'break.changed'>[]): Promise<void> {
    for (const change of changes) {
      // This replica's cache is invalidated by another consumer, which may be behind.
      this.breaks.forget(change);
      const liveBreak = await this.breaks.byId(change.breakId);
      if (liveBreak && wantsPrefetch(liveBreak)) await this.plans.schedule(liveBreak);
    }
    this.pacer.wake();
  }

  /** Has the pacer look again at the channels' plans, since new settings may move their windows. */
  async replanChannels(channelIds: number[]): Promise<void> {
    for (const channelId of channelIds) {
      this.channels.forget(channelId);
      await this.plans.rescheduleChannel(channelId);
    }
    this.pacer.wake();
  }

  async readStatus(channel: Channel, adBreakId: string): Promise<PrefetchStatus> {
    const liveBreak = await this.breaks.required(channel.id, adBreakId);
    if (!wantsPrefetch(liveBreak)) return { state: 'none', audience: 0, issued: 0, viewersPerSecond: 0 };

    const plan = await this.plans.find(liveBreak.id);
    const progress = plan?.progress;
    // A break that is over may have no plan, because old plans are deleted.
    const isFinished = plan ? plan.dueMs === undefined || progress?.isFinished : isOver(liveBreak, Date.now());
    const audience = progress?.audience ?? (isFinished ? 0 : await this.audience.viewers(channel.id));
    const { opensMs, closesMs } = prefetchWindow(liveBreak, channel.settings, audience);
    return {
      state: isFinished ? 'finished' : progress ? 'running' : 'waiting',
      audience,
      issued: progress?.issued ?? 0,
      viewersPerSecond: isFinished ? 0 : Math.round(progress?.pace.viewersPerSecond ?? 0),
      openTime: new Date(progress?.openedMs ?? opensMs).toISOString(),
      closeTime: new Date(closesMs).toISOString(),
    };
  }
}
