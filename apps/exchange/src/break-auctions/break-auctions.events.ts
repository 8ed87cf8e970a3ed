import { Controller } from '@nestjs/common';
import type { Envelope } from '#domain/events';
import { OnEvents } from '#platform/bus';
import { BreakAuctionsService } from './break-auctions.service';

@Controller()
export class BreakAuctionsEvents {
  constructor(private readonly auctions: BreakAuctionsService) {}

  /** Each event waits for bidders, and none may wait for another. */
  @OnEvents('auction.requested', { group: 'exchange-auctions', concurrency: 1_024, maxBatch: 1 })
  async onAuctionRequested(events: Envelope<'auction.requested'>[]): Promise<void> {
    await Promise.all(events.map(({ data }) => this.auctions.run(data)));
  }
}
