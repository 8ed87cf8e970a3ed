import { Module } from '@nestjs/common';
import { ErasedViewersModule } from '../erased-viewers/erased-viewers.module';
import { GivenAdsModule } from '../given-ads/given-ads.module';
import { RollupsModule } from '../rollups/rollups.module';
import { TrackerCallRepository } from './tracker-call.repository';
import { TrackersService } from './trackers.service';

/**
 * Calls advertisers' trackers on behalf of viewers. In server-side reporting it calls them in the player's place. In
 * client-side reporting it calls only those that the player's version of VAST had no room for.
 */
@Module({
  imports: [ErasedViewersModule, GivenAdsModule, RollupsModule],
  providers: [TrackersService, TrackerCallRepository],
  exports: [TrackersService],
})
export class TrackersModule {}
