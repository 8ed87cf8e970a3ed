import { Module } from '@nestjs/common';
import { PartnerCountSweeper } from './partner-count-sweeper';
import { PartnerCountRepository } from './partner-count.repository';
import { PartnerCounter } from './partner-counter';

/**
 * Keeps hourly counts of the requests, bids, wins and money of each bidder and supply partner. The other features add
 * to them, and the reports read them.
 */
@Module({
  providers: [PartnerCounter, PartnerCountRepository, PartnerCountSweeper],
  exports: [PartnerCounter, PartnerCountRepository],
})
export class PartnerCountsModule {}
