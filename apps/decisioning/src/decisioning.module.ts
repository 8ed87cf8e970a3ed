import { Module, type OnModuleInit } from '@nestjs/common';
import { DAY_MS } from '#basics/units';
import { Config } from '#platform/config';
import { Retention } from '#platform/database';
import { Jobs } from '#platform/jobs';
import { BeaconSigningModule } from '#shared/beacon-signing';
import { GivenPodsModule } from '#shared/given-pods';
import { HeadChecksModule } from '#shared/playback';
import { RateCapRepository, RateCapsModule } from '#shared/rate-caps';
import { ReadModelsModule } from '#shared/read-models';
import { CampaignSource } from './campaigns/campaign-source';
import { CampaignTags } from './campaigns/campaign-tags';
import { CampaignsController } from './campaigns/campaigns.controller';
import { CampaignsService } from './campaigns/campaigns.service';
import { DeliveryController } from './campaigns/delivery.controller';
import { DeliveryRepository } from './campaigns/delivery.repository';
import { ReservationSweeper } from './campaigns/reservation-sweeper';
import { ReservationRepository } from './campaigns/reservation.repository';
import { Decider } from './decisions/decider';
import { DecisionRepository } from './decisions/decision.repository';
import { ExplanationController } from './decisions/explanation.controller';
import { JustInTime } from './decisions/just-in-time';
import { SampleViewersController } from './decisions/sample-viewers.controller';
import { AdServers } from './demand/ad-servers';
import { Admission } from './demand/admission';
import { AuctionReplies } from './demand/auction-replies';
import { Auctions } from './demand/auctions';
import { Demand } from './demand/demand';
import { DemandController } from './demand/demand.controller';
import { SourceHealth } from './demand/source-health';
import { VastClient } from './demand/vast-client';
import { InspectController } from './inspect/inspect.controller';
import { MediaTailorController } from './playback/media-tailor.controller';
import { PlaybackEventsController } from './playback/playback-events.controller';
import { RequestedPods } from './playback/requested-pods';
import { StreamsController } from './playback/streams.controller';
import { Pacer } from './prefetch/pacer';
import { PlanRepository } from './prefetch/plan.repository';
import { PrefetchController } from './prefetch/prefetch.controller';
import { SliceWorker } from './prefetch/slice-worker';
import { OnDemandPods } from './schedule/on-demand-pods';
import { ScheduleController } from './schedule/schedule.controller';
import { Schedules } from './schedule/schedules';
import { UpstreamVmaps } from './schedule/upstream-vmaps';
import { Vmaps } from './schedule/vmaps';
import { LivePods } from './serving/live-pods';
import { VastPods } from './serving/vast-pods';
import { VastRenderer } from './serving/vast-renderer';
import { VastRoutes } from './serving/vast.routes';
import { WarmUp } from './serving/warm-up';
import { SessionActivity } from './sessions/session-activity';
import { SessionRepository } from './sessions/session.repository';
import { SessionsController } from './sessions/sessions.controller';
import { SessionsService } from './sessions/sessions.service';

const UPKEEP_INTERVAL_MS = 3_600_000;

const SESSIONS = [SessionsService, SessionRepository, SessionActivity];
const DEMAND = [Demand, Admission, AdServers, Auctions, AuctionReplies, VastClient, SourceHealth];
const CAMPAIGNS = [
  CampaignsService,
  CampaignSource,
  CampaignTags,
  ReservationRepository,
  ReservationSweeper,
  DeliveryRepository,
];
const DECISIONS = [Decider, DecisionRepository, JustInTime];
const PREFETCH = [Pacer, PlanRepository, SliceWorker];
const SCHEDULE = [Schedules, UpstreamVmaps, OnDemandPods, Vmaps];
const SERVING = [VastRoutes, LivePods, VastPods, VastRenderer, WarmUp];
const PLAYBACK_CONTROLLERS = [MediaTailorController, StreamsController, PlaybackEventsController];

@Module({
  imports: [ReadModelsModule, HeadChecksModule, BeaconSigningModule, RateCapsModule, GivenPodsModule],
  controllers: [
    ScheduleController,
    InspectController,
    CampaignsController,
    DeliveryController,
    SessionsController,
    DemandController,
    ExplanationController,
    SampleViewersController,
    PrefetchController,
    ...PLAYBACK_CONTROLLERS,
  ],
  providers: [...SESSIONS, ...DEMAND, ...CAMPAIGNS, ...DECISIONS, ...PREFETCH, ...SCHEDULE, ...SERVING, RequestedPods],
})
export class DecisioningModule implements OnModuleInit {
  constructor(
    private readonly retention: Retention,
    private readonly config: Config,
    plans: PlanRepository,
    budgets: RateCapRepository,
    jobs: Jobs,
  ) {
    jobs.every(UPKEEP_INTERVAL_MS, 'expiry of prefetch plans and rate caps', async () => {
      await plans.forgetFinishedBefore(Date.now() - config.sessionRetentionDays * DAY_MS);
      await budgets.forgetIdleSince(Date.now() - DAY_MS);
    });
  }

  onModuleInit(): Promise<void> {
    return this.retention.keep(['sessions', 'decisions', 'ad_templates'], this.config.sessionRetentionDays);
  }
}
