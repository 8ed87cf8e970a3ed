import { Module } from '@nestjs/common';
import { HeadChecksModule } from '#shared/playback';
import { CreativesModule } from './creatives/creatives.module';
import { DashModule } from './dash/dash.module';
import { ErasureModule } from './erasure/erasure.module';
import { InterstitialsModule } from './interstitials/interstitials.module';
import { MediaModule } from './media/media.module';
import { OriginModule } from './origin/origin.module';
import { PodServingModule } from './pod-serving/pod-serving.module';
import { PodsModule } from './pods/pods.module';
import { ReportingModule } from './reporting/reporting.module';
import { StatusModule } from './status/status.module';
import { StitchingModule } from './stitching/stitching.module';
import { ViewersModule } from './viewers/viewers.module';

/**
 * The delivery service plays pods as HLS.
 *
 * These features are what every kind of output builds on. Each imports only those listed before it.
 *
 * - `media` keeps packaged ads and slate on disk, and serves their segments.
 * - `origin` reads a channel's HLS origin and places its breaks.
 * - `creatives` downloads and packages the ads that have been decided.
 * - `viewers` checks and opens sessions, and knows where each viewer joined the stream.
 * - `pods` turns a decision into the pod that a viewer is given.
 * - `reporting` reports a pod's playback to the tracking service.
 *
 * Each kind of output is a feature of its own, and none imports another. `playlists` holds the functions they share.
 *
 * - `stitching` splices each viewer's pods into their own playlists.
 * - `interstitials` gives all viewers one playlist, and each their own asset lists.
 * - `pod-serving` gives the ads alone, to a caller that cuts the content itself.
 * - `dash` refuses requests for DASH.
 *
 * `status` shows an operator why an ad is not on screen, and `erasure` deletes a viewer's data.
 *
 * `bus-requests` is not a module. It holds the function with which features ask another service for something and wait.
 */
@Module({
  imports: [
    HeadChecksModule,
    MediaModule,
    OriginModule,
    CreativesModule,
    ViewersModule,
    PodsModule,
    ReportingModule,
    StitchingModule,
    InterstitialsModule,
    PodServingModule,
    DashModule,
    StatusModule,
    ErasureModule,
  ],
})
export class DeliveryModule {}
