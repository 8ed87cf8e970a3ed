import { Controller } from '@nestjs/common';
import type { Envelope } from '#domain/events';
import { OnEvents } from '#platform/bus';
import { LifecycleService } from './lifecycle.service';

/**
 * Handles `window.opened`, which the decisioning service publishes whenever it begins prefetch for a break. The clock
 * has usually made the break DECISIONED by then. The event changes only a break that is still SCHEDULED, which means
 * that prefetch began ahead of the channel's lead.
 */
@Controller()
export class LifecycleEvents {
  constructor(private readonly lifecycle: LifecycleService) {}

  @OnEvents('window.opened', { group: 'breaks' })
  async windowOpened(events: Envelope<'window.opened'>[]): Promise<void> {
    for (const { data } of events) await this.lifecycle.openWindowEarly(data.channelId, data.breakId);
  }
}
