import { Controller } from '@nestjs/common';
import type { Envelope } from '#domain/events';
import { OnEvents } from '#platform/bus';
import { BreakAuctions } from './break-auctions';

@Controller()
export class BreakAuctionsController {
  constructor(private readonly auctions: BreakAuctions) {}

  /** Each event waits for bidders, and none may wait for another. */
  @OnEvents('auction.requested', { group: 'exchange-auctions', concurrency: 1_024, maxBatch: 1 })
  async requested(events: Envelope<'auction.requested'>[]): Promise<void> {
    await Promise.all(events.map(({ data }) => this.auctions.run(data)));
  }
}
