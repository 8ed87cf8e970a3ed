import { Module, type OnModuleInit } from '@nestjs/common';
import { Config } from '#platform/config';
import { Retention } from '#platform/database';
import { BeaconSigningModule } from '#shared/beacon-signing';
import { GivenPodsModule } from '#shared/given-pods';
import { HeadChecksModule } from '#shared/playback';
import { ReadModelsModule } from '#shared/read-models';
import { CreativePackager } from './creatives/creative-packager';
import { WarmingController } from './creatives/creative-warmer';
import { CreativeRepository } from './creatives/creative.repository';
import { CreativesService } from './creatives/creatives.service';
import { ErasureEvents } from './erasure/erasure.events';
import { AssetListRenderer } from './interstitials/asset-list-renderer';
import { AssetListService } from './interstitials/asset-list.service';
import { InterstitialPlaylistService } from './interstitials/interstitial-playlist.service';
import { InterstitialsController } from './interstitials/interstitials.controller';
import { MediaCache } from './media/media-cache';
import { MediaIdGenerator } from './media/media-id-generator';
import { MediaUrlBuilder } from './media/media-url-builder';
import { MediaController } from './media/media.controller';
import { MediaService } from './media/media.service';
import { RecipeSigner } from './media/recipe-signer';
import { OriginService } from './origin/origin.service';
import { TimelineRepository } from './origin/timeline.repository';
import { AiringBreakService } from './pod-serving/airing-break.service';
import { MediaVerificationService } from './pod-serving/media-verification.service';
import { PodRequestResolver } from './pod-serving/pod-request-resolver';
import { PodServingController } from './pod-serving/pod-serving.controller';
import { StreamMetadataService } from './pod-serving/stream-metadata.service';
import { StreamController } from './pod-serving/stream.controller';
import { CutPodRecorder } from './pods/cut-pod-recorder';
import { PodFitter } from './pods/pod-fitter';
import { PodsService } from './pods/pods.service';
import { ReportableAdLoader } from './reporting/reportable-ad';
import { SegmentBeaconsService } from './reporting/segment-beacons.service';
import { SegmentLocator } from './reporting/segment-locator';
import { TrackingFeedController } from './reporting/tracking-feed.controller';
import { TrackingFeedService } from './reporting/tracking-feed.service';
import { StatusController } from './status/status.controller';
import { StitchingController } from './stitching/stitching.controller';
import { StitchingService } from './stitching/stitching.service';
import { JoinPointService } from './viewers/join-point.service';
import { PresenceReporter } from './viewers/presence-reporter';
import { ViewerSessionService } from './viewers/viewer-session.service';

const MEDIA = [MediaCache, MediaService, MediaIdGenerator, MediaUrlBuilder, MediaController, RecipeSigner];
const CREATIVES = [CreativesService, CreativePackager, CreativeRepository];
const VIEWERS = [ViewerSessionService, JoinPointService, PresenceReporter, PodsService, PodFitter];
const STITCHING = [OriginService, TimelineRepository, StitchingService, CutPodRecorder, StitchingController];
const INTERSTITIALS = [InterstitialPlaylistService, AssetListService, AssetListRenderer, InterstitialsController];
const POD_SERVING = [
  AiringBreakService,
  PodRequestResolver,
  PodServingController,
  StreamMetadataService,
  MediaVerificationService,
];
const REPORTING = [SegmentLocator, SegmentBeaconsService, ReportableAdLoader, TrackingFeedService];

@Module({
  imports: [ReadModelsModule, HeadChecksModule, BeaconSigningModule, GivenPodsModule],
  controllers: [StatusController, StreamController, TrackingFeedController, WarmingController, ErasureEvents],
  providers: [...MEDIA, ...CREATIVES, ...VIEWERS, ...STITCHING, ...INTERSTITIALS, ...POD_SERVING, ...REPORTING],
})
export class DeliveryModule implements OnModuleInit {
  constructor(
    private readonly retention: Retention,
    private readonly config: Config,
  ) {}

  onModuleInit(): Promise<void> {
    return this.retention.keep(['hls_viewers', 'hls_verifications'], this.config.sessionRetentionDays);
  }
}
