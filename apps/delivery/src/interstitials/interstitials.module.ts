import { Module } from '@nestjs/common';
import { ReadModelsModule } from '#shared/read-models';
import { MediaModule } from '../media/media.module';
import { OriginModule } from '../origin/origin.module';
import { PodsModule } from '../pods/pods.module';
import { ReportingModule } from '../reporting/reporting.module';
import { ViewersModule } from '../viewers/viewers.module';
import { AssetListRenderer } from './asset-list-renderer';
import { AssetListService } from './asset-list.service';
import { InterstitialPlaylistService } from './interstitial-playlist.service';
import { InterstitialsController } from './interstitials.controller';

/**
 * HLS interstitials. All viewers share the origin's playlists, with a DATERANGE tag at each break. The player then
 * fetches the viewer's own pod as an asset list.
 */
@Module({
  imports: [ReadModelsModule, MediaModule, OriginModule, ViewersModule, PodsModule, ReportingModule],
  controllers: [InterstitialsController],
  providers: [InterstitialPlaylistService, AssetListService, AssetListRenderer],
})
export class InterstitialsModule {}
