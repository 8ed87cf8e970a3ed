import { Controller } from '@nestjs/common';
import type { Envelope } from '#domain/events';
import { OnEvents } from '#platform/bus';
import { PrefetchService } from './prefetch.service';
import { SliceWorker } from './slice-worker';

/** Receives the changes that start or move a break's prefetch, and the slices that the pacer publishes. */
@Controller()
export class PrefetchEvents {
  constructor(
    private readonly prefetch: PrefetchService,
    private readonly worker: SliceWorker,
  ) {}

  @OnEvents('break.changed', { group: 'decisioning' })
  breakChanged(events: Envelope<'break.changed'>[]): Promise<void> {
    return this.prefetch.planBreaks(events.map(({ data }) => data));
  }

  @OnEvents('channel.changed', { group: 'decisioning' })
  channelChanged(events: Envelope<'channel.changed'>[]): Promise<void> {
    return this.prefetch.replanChannels(events.map(({ data }) => data.channelId));
  }

  @OnEvents('prefetch.due', { group: 'decisioning', concurrency: 256, maxBatch: 1 })
  async prefetchDue(events: Envelope<'prefetch.due'>[]): Promise<void> {
    await Promise.all(events.map((event) => this.worker.handle(event)));
  }
}
