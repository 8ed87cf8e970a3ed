import { Module } from '@nestjs/common';
import { HeadChecksModule } from '#shared/playback';
import { BidNoticesModule } from './bid-notices/bid-notices.module';
import { BidOutcomesModule } from './bid-outcomes/bid-outcomes.module';
import { BiddersModule } from './bidders/bidders.module';
import { BreakAuctionsModule } from './break-auctions/break-auctions.module';
import { ConcurrentStreamsModule } from './concurrent-streams/concurrent-streams.module';
import { CurrencyRatesModule } from './currency-rates/currency-rates.module';
import { PartnerCountsModule } from './partner-counts/partner-counts.module';
import { PartnerReportsModule } from './partner-reports/partner-reports.module';
import { SalesModule } from './sales/sales.module';
import { SupplyAuctionsModule } from './supply-auctions/supply-auctions.module';

/**
 * The exchange speaks OpenRTB in both directions: it asks bidders for ads, and it bids on supply partners' impressions.
 *
 * For our own viewers' breaks:
 * - `BreakAuctionsModule` collects bids when decisioning asks for them.
 * - `BidOutcomesModule` learns that a pod was decided or given, or that an impression was counted.
 *
 * For supply partners:
 * - `SupplyAuctionsModule` answers their bid requests.
 * - `SalesModule` receives their win, loss and billing notices, and records what they billed.
 *
 * For both:
 * - `BiddersModule` calls bidders and checks their bids.
 * - `BidNoticesModule` sends win, loss and billing notices to bidders.
 * - `PartnerCountsModule` counts each partner's traffic and money, and `PartnerReportsModule` serves those counts.
 * - `CurrencyRatesModule` keeps the rates at which prices are converted.
 *
 * `ConcurrentStreamsModule` tells buyers the size of each live audience.
 */
@Module({
  imports: [
    HeadChecksModule,
    BreakAuctionsModule,
    BidOutcomesModule,
    BiddersModule,
    BidNoticesModule,
    PartnerCountsModule,
    CurrencyRatesModule,
    PartnerReportsModule,
    SalesModule,
    SupplyAuctionsModule,
    ConcurrentStreamsModule,
  ],
})
export class ExchangeModule {}
