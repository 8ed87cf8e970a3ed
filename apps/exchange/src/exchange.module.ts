import { Module } from '@nestjs/common';
import { BeaconSigningModule } from '#shared/beacon-signing';
import { HeadChecksModule } from '#shared/playback';
import { RateCapsModule } from '#shared/rate-caps';
import { ReadModelsModule } from '#shared/read-models';
import { ReservationsModule } from '#shared/reservations';
import { BreakAuctions } from './auctions/break-auctions';
import { BreakAuctionsController } from './auctions/break-auctions.controller';
import { BidderClient } from './bidders/bidder-client';
import { BidderHealth } from './bidders/bidder-health';
import { Bidding } from './bidders/bidding';
import { SupplyChain } from './bidders/supply-chain';
import { ConcurrentStreams } from './forecast/concurrent-streams';
import { ConcurrentStreamsController } from './forecast/concurrent-streams.controller';
import { Notices } from './notices/notices';
import { PodOutcomes } from './notices/pod-outcomes';
import { PodOutcomesController } from './notices/pod-outcomes.controller';
import { Settlements } from './notices/settlements';
import { RateTables } from './rates/rate-tables';
import { RatesController } from './rates/rates.controller';
import { PartnerCounts } from './reports/partner-counts';
import { PartnerReports } from './reports/partner-reports';
import { ReportsController } from './reports/reports.controller';
import { SaleBook } from './sales/sale-book';
import { SaleNotices } from './sales/sale-notices';
import { SaleNoticeRoutes } from './sales/sale-notices.routes';
import { SaleQueries } from './sales/sale-queries';
import { SalesController } from './sales/sales.controller';
import { Accounts } from './supply/accounts';
import { AuctionRoutes } from './supply/auction.routes';
import { BidWriter } from './supply/bid-writer';
import { Resale } from './supply/resale';
import { SupplyAuctions } from './supply/supply-auctions';

const BIDDERS = [BreakAuctions, Bidding, BidderClient, BidderHealth, SupplyChain];
const NOTICES = [Notices, PodOutcomes, Settlements];
const SUPPLY = [AuctionRoutes, Accounts, SupplyAuctions, Resale, BidWriter];
const SALES = [SaleNoticeRoutes, SaleNotices, SaleBook, SaleQueries];

@Module({
  imports: [ReadModelsModule, HeadChecksModule, BeaconSigningModule, RateCapsModule, ReservationsModule],
  controllers: [
    BreakAuctionsController,
    PodOutcomesController,
    RatesController,
    ReportsController,
    SalesController,
    ConcurrentStreamsController,
  ],
  providers: [
    ...BIDDERS,
    ...NOTICES,
    ...SUPPLY,
    ...SALES,
    PartnerCounts,
    PartnerReports,
    RateTables,
    ConcurrentStreams,
  ],
})
export class ExchangeModule {}
