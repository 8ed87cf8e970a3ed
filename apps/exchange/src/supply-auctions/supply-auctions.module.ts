import { Module } from '@nestjs/common';
import { BeaconSigningModule } from '#shared/beacon-signing';
import { RateCapsModule } from '#shared/rate-caps';
import { ReadModelsModule } from '#shared/read-models';
import { ReservationsModule } from '#shared/reservations';
import { BiddersModule } from '../bidders/bidders.module';
import { PartnerCountsModule } from '../partner-counts/partner-counts.module';
import { SalesModule } from '../sales/sales.module';
import { AccountResolver } from './account-resolver';
import { AuctionLimiter } from './auction-limiter';
import { BidResponseWriter } from './bid-response-writer';
import { ResaleService } from './resale.service';
import { SupplyAuctionRunner } from './supply-auction-runner';
import { SupplyAuctionsController } from './supply-auctions.controller';
import { SupplyAuctionsService } from './supply-auctions.service';

/**
 * Answers the OpenRTB bid requests of supply partners. The network's campaigns compete with a channel's bidders, to
 * whom the impressions are resold, and the best ads become our bids.
 */
@Module({
  imports: [
    ReadModelsModule,
    BeaconSigningModule,
    RateCapsModule,
    ReservationsModule,
    BiddersModule,
    PartnerCountsModule,
    SalesModule,
  ],
  controllers: [SupplyAuctionsController],
  providers: [
    AccountResolver,
    SupplyAuctionsService,
    AuctionLimiter,
    SupplyAuctionRunner,
    ResaleService,
    BidResponseWriter,
  ],
})
export class SupplyAuctionsModule {}
