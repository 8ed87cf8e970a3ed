import { Module } from '@nestjs/common';
import { BidNoticesModule } from '../bid-notices/bid-notices.module';
import { PartnerCountsModule } from '../partner-counts/partner-counts.module';
import { BidderClient } from './bidder-client';
import { BidderHealth } from './bidder-health';
import { BiddingService } from './bidding.service';
import { SupplyChain } from './supply-chain';

/**
 * Calls bidders over OpenRTB and checks their bids against the auction's rules. Both kinds of auction use it: those
 * for our own breaks, and those in which a supply partner's impressions are resold.
 */
@Module({
  imports: [BidNoticesModule, PartnerCountsModule],
  providers: [BiddingService, BidderClient, BidderHealth, SupplyChain],
  exports: [BiddingService, BidderHealth, SupplyChain],
})
export class BiddersModule {}
