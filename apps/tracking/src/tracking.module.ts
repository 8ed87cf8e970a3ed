import { Module } from '@nestjs/common';
import { HeadChecksModule } from '#shared/playback';
import { BeaconsModule } from './beacons/beacons.module';
import { CountingModule } from './counting/counting.module';
import { ErasureModule } from './erasure/erasure.module';
import { PodActivityModule } from './pod-activity/pod-activity.module';
import { RecountModule } from './recount/recount.module';
import { RefusalsModule } from './refusals/refusals.module';
import { ReportsModule } from './reports/reports.module';
import { TrackersModule } from './trackers/trackers.module';

/**
 * The tracking service receives players' beacons, counts each event once, and reports on the counts.
 *
 * - `beacons` answers players, and publishes what they report.
 * - `counting` stores each event once, adds it to the rollups, and publishes `impression.counted` for billing.
 * - `trackers` calls advertisers' trackers on behalf of viewers.
 * - `pod-activity` adds to the rollups what other services have decided, given and served.
 * - `reports` reads the rollups, and `recount` checks them against the raw events.
 * - `refusals` counts the beacons that could not be accepted.
 * - `erasure` removes what ties the stored events to a viewer.
 *
 * These features build on `rollups`, `given-ads`, `erased-viewers` and the types in `countable-events`.
 */
@Module({
  imports: [
    HeadChecksModule,
    BeaconsModule,
    CountingModule,
    TrackersModule,
    PodActivityModule,
    ReportsModule,
    RecountModule,
    RefusalsModule,
    ErasureModule,
  ],
})
export class TrackingModule {}
