import { Controller } from '@nestjs/common';
import type { Envelope } from '#domain/events';
import { OnEvents } from '#platform/bus';
import { LifecycleService } from './lifecycle.service';

/** Hears from the decisioning service when it opens a break's prefetch window early. */
@Controller()
export class LifecycleEvents {
  constructor(private readonly lifecycle: LifecycleService) {}

  @OnEvents('window.opened', { group: 'breaks' })
  async windowOpened(events: Envelope<'window.opened'>[]): Promise<void> {
    for (const { data } of events) await this.lifecycle.openWindowEarly(data.channelId, data.breakId);
  }
}
