import { Controller } from '@nestjs/common';
import type { Envelope } from '#domain/events';
import { OnEvents } from '#platform/bus';
import { BreakAuctionsService } from './break-auctions.service';

/** Receives decisioning's requests for an auction. */
@Controller()
export class BreakAuctionsEvents {
  constructor(private readonly auctions: BreakAuctionsService) {}

  /** Each event waits for bidders and must not wait for another event, so batches hold one and many run at once. */
  @OnEvents('auction.requested', { group: 'exchange-auctions', concurrency: 1_024, maxBatch: 1 })
  async auctionRequested(events: Envelope<'auction.requested'>[]): Promise<void> {
    await Promise.all(events.map(({ data }) => this.auctions.run(data)));
  }
}
