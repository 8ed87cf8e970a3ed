import { Module, type OnModuleInit } from '@nestjs/common';
import { Config } from '#platform/config';
import { Retention } from '#platform/database';
import { BeaconSigningModule } from '#shared/beacon-signing';
import { GivenPodRepository } from '#shared/given-pods';
import { HeadChecksModule } from '#shared/playback';
import { ReadModelsModule } from '#shared/read-models';
import { BeaconRoute } from './beacons/beacon-route';
import { Refusals } from './beacons/refusals';
import { Counter } from './counting/counter';
import { Entries } from './counting/entries';
import { Ledger } from './counting/ledger';
import { PodFacts } from './counting/pod-facts';
import { Eraser } from './erasure/eraser';
import { BreakReports } from './reports/break-reports';
import { NetworkReports } from './reports/network-reports';
import { Recount } from './reports/recount';
import { ReportsController } from './reports/reports.controller';
import { ReportsRepository } from './reports/reports.repository';
import { Activity } from './rollups/activity';
import { Lines } from './rollups/lines';
import { ShownAds } from './trackers/shown-ads';
import { TrackerCalls } from './trackers/tracker-calls';
import { TrackingEventsController } from './tracking-events.controller';

@Module({
  imports: [ReadModelsModule, HeadChecksModule, BeaconSigningModule],
  controllers: [TrackingEventsController, ReportsController],
  providers: [
    BeaconRoute,
    Refusals,
    Counter,
    Entries,
    Ledger,
    PodFacts,
    Activity,
    Lines,
    GivenPodRepository,
    ShownAds,
    TrackerCalls,
    BreakReports,
    NetworkReports,
    Recount,
    ReportsRepository,
    Eraser,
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
