import { Module } from '@nestjs/common';
import { BeaconSigningModule } from '#shared/beacon-signing';
import { ReadModelsModule } from '#shared/read-models';
import { MediaModule } from '../media/media.module';
import { OriginModule } from '../origin/origin.module';
import { PodsModule } from '../pods/pods.module';
import { ViewersModule } from '../viewers/viewers.module';
import { ReportableAdLoader } from './reportable-ad-loader';
import { SegmentBeaconsController } from './segment-beacons.controller';
import { SegmentBeaconsService } from './segment-beacons.service';
import { SegmentLocator } from './segment-locator';
import { TrackingFeedController } from './tracking-feed.controller';
import { TrackingFeedService } from './tracking-feed.service';

/**
 * Reports the playback of a pod. In server-side reporting, a request for an ad's segment stands for the events in
 * that segment. In client-side reporting, the player fires the beacons that it finds in the tracking feed or in an
 * asset list.
 */
@Module({
  imports: [ReadModelsModule, BeaconSigningModule, MediaModule, OriginModule, ViewersModule, PodsModule],
  controllers: [SegmentBeaconsController, TrackingFeedController],
  providers: [SegmentLocator, SegmentBeaconsService, ReportableAdLoader, TrackingFeedService],
  exports: [SegmentLocator, ReportableAdLoader],
})
export class ReportingModule {}
