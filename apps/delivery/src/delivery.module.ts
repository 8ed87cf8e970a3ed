import { Module, type OnModuleInit } from '@nestjs/common';
import { Config } from '#platform/config';
import { Retention } from '#platform/database';
import { BeaconSigningModule } from '#shared/beacon-signing';
import { GivenPodsModule } from '#shared/given-pods';
import { HeadChecksModule } from '#shared/playback';
import { ReadModelsModule } from '#shared/read-models';
import { CreativePackager } from './creatives/creative-packager';
import { CreativeRepository } from './creatives/creative.repository';
import { Creatives } from './creatives/creatives';
import { WarmingController } from './creatives/warming.controller';
import { AssetListRenderer } from './interstitials/asset-list-renderer';
import { AssetLists } from './interstitials/asset-lists';
import { InterstitialPlaylists } from './interstitials/interstitial-playlists';
import { InterstitialRoutes } from './interstitials/interstitial.routes';
import { MediaCache } from './media/media-cache';
import { MediaFiles } from './media/media-files';
import { MediaIds } from './media/media-ids';
import { MediaUrls } from './media/media-urls';
import { MediaRoutes } from './media/media.routes';
import { RecipeSigner } from './media/recipe';
import { Origins } from './origin/origins';
import { TimelineRepository } from './origin/timeline.repository';
import { AiringBreaks } from './pod-serving/airing-breaks';
import { PodServingRoutes } from './pod-serving/pod-serving.routes';
import { ServedPods } from './pod-serving/served-pods';
import { StreamMetadata } from './pod-serving/stream-metadata';
import { StreamController } from './pod-serving/stream.controller';
import { Verifications } from './pod-serving/verifications';
import { PodChooser } from './pods/pod-chooser';
import { ViewerPods } from './pods/viewer-pods';
import { PodLocator } from './reporting/pod-locator';
import { SegmentBeacons } from './reporting/segment-beacons';
import { ShownAds } from './reporting/shown-ads';
import { TrackingFeed } from './reporting/tracking-feed';
import { TrackingController } from './reporting/tracking.controller';
import { StatusController } from './status.controller';
import { CutPods } from './stitching/cut-pods';
import { Stitcher } from './stitching/stitcher';
import { StitchingRoutes } from './stitching/stitching.routes';
import { ErasureController } from './viewers/erasure.controller';
import { ImplicitSessions } from './viewers/implicit-sessions';
import { Joins } from './viewers/joins';
import { Presence } from './viewers/presence';

const MEDIA = [MediaCache, MediaFiles, MediaIds, MediaUrls, MediaRoutes, RecipeSigner];
const CREATIVES = [Creatives, CreativePackager, CreativeRepository];
const VIEWERS = [ImplicitSessions, Joins, Presence, ViewerPods, PodChooser];
const STITCHING = [Origins, TimelineRepository, Stitcher, CutPods, StitchingRoutes];
const INTERSTITIALS = [InterstitialPlaylists, AssetLists, AssetListRenderer, InterstitialRoutes];
const POD_SERVING = [AiringBreaks, ServedPods, PodServingRoutes, StreamMetadata, Verifications];
const REPORTING = [PodLocator, SegmentBeacons, ShownAds, TrackingFeed];

@Module({
  imports: [ReadModelsModule, HeadChecksModule, BeaconSigningModule, GivenPodsModule],
  controllers: [StatusController, StreamController, TrackingController, WarmingController, ErasureController],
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
