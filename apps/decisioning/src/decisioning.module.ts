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
import { CampaignSpendRepository } from './campaigns/campaign-spend.repository';
import { CampaignsController } from './campaigns/campaigns.controller';
import { CampaignsEvents } from './campaigns/campaigns.events';
import { CampaignsService } from './campaigns/campaigns.service';
import { ReservationSweeper } from './campaigns/reservation-sweeper';
import { ReservationRepository } from './campaigns/reservation.repository';
import { DecisionRepository } from './decisions/decision.repository';
import { DecisionsService } from './decisions/decisions.service';
import { JustInTimeDecider } from './decisions/just-in-time-decider';
import { AdServerSource } from './demand/ad-server-source';
import { AuctionClient } from './demand/auction-client';
import { BidderSource } from './demand/bidder-source';
import { CampaignSource } from './demand/campaign-source';
import { CampaignTagCaller } from './demand/campaign-tag-caller';
import { DemandController } from './demand/demand.controller';
import { DemandService } from './demand/demand.service';
import { RateCapLimiter } from './demand/rate-cap-limiter';
import { SourceHealthMonitor } from './demand/source-health-monitor';
import { VastClient } from './demand/vast-client';
import { ExplanationsController } from './explanations/explanations.controller';
import { SampleViewersController } from './explanations/sample-viewers.controller';
import { InspectionController } from './inspection/inspection.controller';
import { PodRequestsEvents } from './pod-requests/pod-requests.events';
import { PodRequestsService } from './pod-requests/pod-requests.service';
import { PrefetchPacer } from './prefetch/prefetch-pacer';
import { PrefetchPlanRepository } from './prefetch/prefetch-plan.repository';
import { PrefetchController } from './prefetch/prefetch.controller';
import { SliceWorker } from './prefetch/slice-worker';
import { ScheduleService } from './schedule/schedule.service';
import { UpstreamVmapCache } from './schedule/upstream-vmap-cache';
import { DaiStreamsController } from './sessions/dai-streams.controller';
import { MediaTailorSessionsController } from './sessions/media-tailor-sessions.controller';
import { SessionActivityRecorder } from './sessions/session-activity-recorder';
import { SessionRepository } from './sessions/session.repository';
import { SessionsController } from './sessions/sessions.controller';
import { SessionsService } from './sessions/sessions.service';
import { LivePodService } from './vast/live-pod.service';
import { OnDemandPodService } from './vast/on-demand-pod.service';
import { PodGiver } from './vast/pod-giver';
import { VastRenderer } from './vast/vast-renderer';
import { VastWarmer } from './vast/vast-warmer';
import { VastController } from './vast/vast.controller';
import { VmapController } from './vmap/vmap.controller';
import { VmapService } from './vmap/vmap.service';

const UPKEEP_INTERVAL_MS = 3_600_000;

const SESSIONS = [SessionsService, SessionRepository, SessionActivityRecorder];
const DEMAND = [
  DemandService,
  RateCapLimiter,
  AdServerSource,
  BidderSource,
  AuctionClient,
  VastClient,
  SourceHealthMonitor,
];
const CAMPAIGNS = [
  CampaignsService,
  CampaignSource,
  CampaignTagCaller,
  ReservationRepository,
  ReservationSweeper,
  CampaignSpendRepository,
];
const DECISIONS = [DecisionsService, DecisionRepository, JustInTimeDecider];
const PREFETCH = [PrefetchPacer, PrefetchPlanRepository, SliceWorker];
const SCHEDULE = [ScheduleService, UpstreamVmapCache, OnDemandPodService, VmapService];
const SERVING = [VastController, LivePodService, PodGiver, VastRenderer, VastWarmer];
const PLAYBACK_CONTROLLERS = [MediaTailorSessionsController, DaiStreamsController, PodRequestsEvents];

@Module({
  imports: [ReadModelsModule, HeadChecksModule, BeaconSigningModule, RateCapsModule, GivenPodsModule],
  controllers: [
    VmapController,
    InspectionController,
    CampaignsController,
    CampaignsEvents,
    SessionsController,
    DemandController,
    ExplanationsController,
    SampleViewersController,
    PrefetchController,
    ...PLAYBACK_CONTROLLERS,
  ],
  providers: [
    ...SESSIONS,
    ...DEMAND,
    ...CAMPAIGNS,
    ...DECISIONS,
    ...PREFETCH,
    ...SCHEDULE,
    ...SERVING,
    PodRequestsService,
  ],
})
export class DecisioningModule implements OnModuleInit {
  constructor(
    private readonly retention: Retention,
    private readonly config: Config,
    plans: PrefetchPlanRepository,
    rateCaps: RateCapRepository,
    jobs: Jobs,
  ) {
    jobs.every(UPKEEP_INTERVAL_MS, 'expiry of prefetch plans and rate caps', async () => {
      await plans.forgetFinishedBefore(Date.now() - config.sessionRetentionDays * DAY_MS);
      await rateCaps.forgetIdleSince(Date.now() - DAY_MS);
    });
  }

  onModuleInit(): Promise<void> {
    return this.retention.keep(['sessions', 'decisions', 'ad_templates'], this.config.sessionRetentionDays);
  }
}
