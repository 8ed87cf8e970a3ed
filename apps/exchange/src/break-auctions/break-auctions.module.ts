import { Module } from '@nestjs/common';
import { ReadModelsModule } from '#shared/read-models';
import { BiddersModule } from '../bidders/bidders.module';
import { BreakAuctionsEvents } from './break-auctions.events';
import { BreakAuctionsService } from './break-auctions.service';

/**
 * Runs the auctions for our own viewers' breaks. Decisioning asks with `auction.requested`, the channel's bidders are
 * called for each viewer, and their valid bids go back in `auction.completed`. Decisioning chooses the pods.
 */
@Module({
  imports: [ReadModelsModule, BiddersModule],
  controllers: [BreakAuctionsEvents],
  providers: [BreakAuctionsService],
})
export class BreakAuctionsModule {}
