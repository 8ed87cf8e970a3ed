import { Module } from '@nestjs/common';
import { RateCapsModule } from '#shared/rate-caps';
import { ReadModelsModule } from '#shared/read-models';
import { ReservationsModule } from '#shared/reservations';
import { AdServerSource } from './ad-server-source';
import { AuctionClient } from './auction-client';
import { AuctionRepliesEvents } from './auction-replies.events';
import { BidderSource } from './bidder-source';
import { CampaignSource } from './campaign-source';
import { CampaignTagCaller } from './campaign-tag-caller';
import { DemandController } from './demand.controller';
import { DemandService } from './demand.service';
import { RateCapLimiter } from './rate-cap-limiter';
import { SourceHealthMonitor } from './source-health-monitor';
import { VastClient } from './vast-client';

/**
 * Gathers the candidates for viewers' pods. `DemandService` asks the three kinds of source at once: `CampaignSource`,
 * `AdServerSource` and `BidderSource`. Bidders are reached through the exchange service: `AuctionClient` publishes the
 * request, and the bids come back in `AuctionRepliesEvents`. `RateCapLimiter` says beforehand how many calls each
 * source may be sent.
 */
@Module({
  imports: [RateCapsModule, ReadModelsModule, ReservationsModule],
  controllers: [DemandController, AuctionRepliesEvents],
  providers: [
    DemandService,
    CampaignSource,
    CampaignTagCaller,
    AdServerSource,
    BidderSource,
    AuctionClient,
    VastClient,
    RateCapLimiter,
    SourceHealthMonitor,
  ],
  exports: [DemandService, RateCapLimiter, VastClient],
})
export class DemandModule {}
