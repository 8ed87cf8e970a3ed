import { Module } from '@nestjs/common';
import { BreakAuctions } from './auctions/break-auctions';
import { BreakAuctionsController } from './auctions/break-auctions.controller';
import { BidderClient } from './bidders/bidder-client';
import { BidderCounts } from './bidders/bidder-counts';
import { BidderHealth } from './bidders/bidder-health';
import { Bidding } from './bidders/bidding';
import { SupplyChain } from './bidders/supply-chain';
import { Notices } from './notices/notices';
import { PodOutcomes } from './notices/pod-outcomes';
import { PodOutcomesController } from './notices/pod-outcomes.controller';
import { Settlements } from './notices/settlements';
import { RateTables } from './rates/rate-tables';
import { RatesController } from './rates/rates.controller';

@Module({
  controllers: [BreakAuctionsController, PodOutcomesController, RatesController],
  providers: [
    BreakAuctions,
    BidderClient,
    BidderCounts,
    BidderHealth,
    Bidding,
    SupplyChain,
    Notices,
    PodOutcomes,
    Settlements,
    RateTables,
  ],
})
export class ExchangeModule {}
