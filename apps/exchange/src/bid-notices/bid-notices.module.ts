import { Module } from '@nestjs/common';
import { PartnerCountsModule } from '../partner-counts/partner-counts.module';
import { BidNoticeSender } from './bid-notice-sender';
import { BidNoticeRepository } from './bid-notice.repository';
import { SettlementRepository } from './settlement.repository';
import { SettlementService } from './settlement.service';

/**
 * Sends win, loss and billing notices to bidders, through a durable queue. A bid's receipt holds the URLs until its
 * outcome is known. Settling the outcome then queues the notice and counts the win or the money, exactly once.
 */
@Module({
  imports: [PartnerCountsModule],
  providers: [SettlementService, SettlementRepository, BidNoticeSender, BidNoticeRepository],
  exports: [SettlementService, BidNoticeSender],
})
export class BidNoticesModule {}
