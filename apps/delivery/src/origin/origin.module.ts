import { Module } from '@nestjs/common';
import { ReadModelsModule } from '#shared/read-models';
import { OriginService } from './origin.service';
import { TimelineRepository } from './timeline.repository';

/**
 * Reads each channel's HLS origin, and places the channel's breaks in its playlists. The result is an `OriginSnapshot`,
 * which all viewers share. The timeline of breaks is stored, so that all replicas agree on it.
 */
@Module({
  imports: [ReadModelsModule],
  providers: [OriginService, TimelineRepository],
  exports: [OriginService],
})
export class OriginModule {}
