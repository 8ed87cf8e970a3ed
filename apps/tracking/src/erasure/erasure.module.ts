import { Module } from '@nestjs/common';
import { CountingModule } from '../counting/counting.module';
import { ErasedViewersModule } from '../erased-viewers/erased-viewers.module';
import { RollupsModule } from '../rollups/rollups.module';
import { TrackersModule } from '../trackers/trackers.module';
import { ErasureEvents } from './erasure.events';
import { ErasureService } from './erasure.service';

/**
 * Carries out this service's part of erasing a viewer, across the raw events, the held events and the tracker calls.
 */
@Module({
  imports: [CountingModule, ErasedViewersModule, RollupsModule, TrackersModule],
  controllers: [ErasureEvents],
  providers: [ErasureService],
})
export class ErasureModule {}
