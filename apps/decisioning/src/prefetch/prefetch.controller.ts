import { Controller, Get, Param } from '@nestjs/common';
import { z } from 'zod';
import { isOver } from '#domain/breaks';
import { breakPathSchema } from '#domain/channels';
import type { Envelope } from '#domain/events';
import { OnEvents } from '#platform/bus';
import { Route } from '#platform/http';
import { AudienceReader, BreakReader, ChannelReader } from '#shared/read-models';
import { prefetchWindow, wantsPrefetch } from './pacing';
import { PrefetchPacer } from './prefetch-pacer';
import { PrefetchPlanRepository } from './prefetch-plan.repository';
import { SliceWorker } from './slice-worker';

const prefetchSchema = z.object({
  state: z.enum(['none', 'waiting', 'running', 'finished']).describe('none is for a break that came with no notice.'),
  audience: z.int(),
  issued: z.int().describe('Viewers handed out so far. The report counts those who have been decided.'),
  viewersPerSecond: z.number(),
  openTime: z.iso.datetime().optional(),
  closeTime: z.iso.datetime().optional(),
});

@Controller()
export class PrefetchController {
  constructor(
    private readonly channels: ChannelReader,
    private readonly breaks: BreakReader,
    private readonly audience: AudienceReader,
    private readonly plans: PrefetchPlanRepository,
    private readonly pacer: PrefetchPacer,
    private readonly worker: SliceWorker,
  ) {}

  @OnEvents('break.changed', { group: 'decisioning' })
  async breakChanged(events: Envelope<'break.changed'>[]): Promise<void> {
    for (const { data } of events) {
      // This replica's cache hears of the change by another consumer, which may be behind.
      this.breaks.forget(data);
      const liveBreak = await this.breaks.byId(data.breakId);
      if (liveBreak && wantsPrefetch(liveBreak)) await this.plans.schedule(liveBreak);
    }
    this.pacer.wake();
  }

  @OnEvents('channel.changed', { group: 'decisioning' })
  async channelChanged(events: Envelope<'channel.changed'>[]): Promise<void> {
    for (const { data } of events) {
      this.channels.forget(data.channelId);
      await this.plans.rescheduleChannel(data.channelId);
    }
    this.pacer.wake();
  }

  @OnEvents('prefetch.due', { group: 'decisioning', concurrency: 256, maxBatch: 1 })
  async prefetchDue(events: Envelope<'prefetch.due'>[]): Promise<void> {
    await Promise.all(events.map((event) => this.worker.handle(event)));
  }

  @Get('v1/networks/:network/channels/:assetKey/breaks/:adBreakId/prefetch')
  @Route({
    access: 'reader',
    summary: "A break's prefetch window, and how far through its audience it is",
    params: breakPathSchema,
    response: prefetchSchema,
  })
  async progress(@Param() params: z.output<typeof breakPathSchema>): Promise<z.output<typeof prefetchSchema>> {
    const channel = await this.channels.named(params);
    const liveBreak = await this.breaks.required(channel.id, params.adBreakId);
    if (!wantsPrefetch(liveBreak)) return { state: 'none', audience: 0, issued: 0, viewersPerSecond: 0 };

    const plan = await this.plans.find(liveBreak.id);
    const progress = plan?.progress;
    // The plan of an old break has been removed.
    const finished = plan ? plan.dueMs === undefined || progress?.isFinished : isOver(liveBreak, Date.now());
    const audience = progress?.audience ?? (finished ? 0 : await this.audience.viewers(channel.id));
    const { opensMs, closesMs } = prefetchWindow(liveBreak, channel.settings, audience);
    return {
      state: finished ? 'finished' : progress ? 'running' : 'waiting',
      audience,
      issued: progress?.issued ?? 0,
      viewersPerSecond: finished ? 0 : Math.round(progress?.pace.viewersPerSecond ?? 0),
      openTime: new Date(progress?.openedMs ?? opensMs).toISOString(),
      closeTime: new Date(closesMs).toISOString(),
    };
  }
}
