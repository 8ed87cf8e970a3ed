import { Module, type OnModuleInit } from '@nestjs/common';
import { Config } from '#platform/config';
import { Retention } from '#platform/database';
import { BeaconSigningModule } from '#shared/beacon-signing';
import { GivenPodRepository } from '#shared/given-pods';
import { HeadChecksModule } from '#shared/playback';
import { ReadModelsModule } from '#shared/read-models';
import { BeaconsController } from './beacons/beacons.controller';
import { RefusalsService } from './refusals/refusals.service';
import { CountingService } from './counting/counting.service';
import { CountableEventBuilder } from './counting/countable-event-builder';
import { EventRecorder } from './counting/event-recorder';
import { PodFactsCache } from './counting/pod-facts-cache';
import { ErasureService } from './erasure/erasure.service';
import { BreakReportService } from './reports/break-report.service';
import { NetworkReportService } from './reports/network-report.service';
import { RecountService } from './recount/recount.service';
import { ReportsController } from './reports/reports.controller';
import { ReportRepository } from './reports/report.repository';
import { PodActivityService } from './pod-activity/pod-activity.service';
import { ReportKeyResolver } from './rollups/report-key-resolver';
import { GivenAdFinder } from './given-ads/given-ad-finder';
import { TrackersService } from './trackers/trackers.service';
import { TrackingEventsController } from './tracking-events.controller';

@Module({
  imports: [ReadModelsModule, HeadChecksModule, BeaconSigningModule],
  controllers: [TrackingEventsController, ReportsController],
  providers: [
    BeaconsController,
    RefusalsService,
    CountingService,
    CountableEventBuilder,
    EventRecorder,
    PodFactsCache,
    PodActivityService,
    ReportKeyResolver,
    GivenPodRepository,
    GivenAdFinder,
    TrackersService,
    BreakReportService,
    NetworkReportService,
    RecountService,
    ReportRepository,
    ErasureService,
  ],
})
export class TrackingModule implements OnModuleInit {
  constructor(
    private readonly retention: Retention,
    private readonly config: Config,
  ) {}

  onModuleInit(): Promise<void> {
    return this.retention.keep(['raw_events', 'tallied_envelopes'], this.config.eventRetentionDays);
  }
}
