import { Module } from '@nestjs/common';
import { BeaconSigningModule } from '#shared/beacon-signing';
import { HeadChecksModule } from '#shared/playback';
import { RateCapsModule } from '#shared/rate-caps';
import { ReadModelsModule } from '#shared/read-models';
import { ReservationsModule } from '#shared/reservations';
import { BidNoticeSender } from './bid-notices/bid-notice-sender';
import { SettlementService } from './bid-notices/settlement.service';
import { BidOutcomesService } from './bid-outcomes/bid-outcomes.service';
import { PodsAndImpressionsEvents } from './bid-outcomes/pods-and-impressions.events';
import { BidderClient } from './bidders/bidder-client';
import { BidderHealth } from './bidders/bidder-health';
import { BiddingService } from './bidders/bidding.service';
import { SupplyChain } from './bidders/supply-chain';
import { BreakAuctionsEvents } from './break-auctions/break-auctions.events';
import { BreakAuctionsService } from './break-auctions/break-auctions.service';
import { ConcurrentStreamsController } from './concurrent-streams/concurrent-streams.controller';
import { ConcurrentStreamsService } from './concurrent-streams/concurrent-streams.service';
import { CurrencyRatesController } from './currency-rates/currency-rates.controller';
import { CurrencyRatesService } from './currency-rates/currency-rates.service';
import { PartnerCounter } from './partner-counts/partner-counter';
import { ReportsController } from './reports/reports.controller';
import { ReportsService } from './reports/reports.service';
import { SaleNoticesController } from './sales/sale-notices.controller';
import { SaleNoticesService } from './sales/sale-notices.service';
import { SaleRecorder } from './sales/sale-recorder';
import { SalesController } from './sales/sales.controller';
import { SalesService } from './sales/sales.service';
import { AccountResolver } from './supply-auctions/account-resolver';
import { BidResponseWriter } from './supply-auctions/bid-response-writer';
import { ResaleService } from './supply-auctions/resale.service';
import { SupplyAuctionRunner } from './supply-auctions/supply-auction-runner';
import { SupplyAuctionsController } from './supply-auctions/supply-auctions.controller';

const BIDDERS = [BreakAuctionsService, BiddingService, BidderClient, BidderHealth, SupplyChain];
const NOTICES = [BidNoticeSender, BidOutcomesService, SettlementService];
const SUPPLY = [SupplyAuctionsController, AccountResolver, SupplyAuctionRunner, ResaleService, BidResponseWriter];
const SALES = [SaleNoticesController, SaleNoticesService, SaleRecorder, SalesService];

@Module({
  imports: [ReadModelsModule, HeadChecksModule, BeaconSigningModule, RateCapsModule, ReservationsModule],
  controllers: [
    BreakAuctionsEvents,
    PodsAndImpressionsEvents,
    CurrencyRatesController,
    ReportsController,
    SalesController,
    ConcurrentStreamsController,
  ],
  providers: [
    ...BIDDERS,
    ...NOTICES,
    ...SUPPLY,
    ...SALES,
    PartnerCounter,
    ReportsService,
    CurrencyRatesService,
    ConcurrentStreamsService,
  ],
})
export class ExchangeModule {}
