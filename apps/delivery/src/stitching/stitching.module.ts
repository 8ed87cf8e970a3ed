import { Module } from '@nestjs/common';
import { ReadModelsModule } from '#shared/read-models';
import { MediaModule } from '../media/media.module';
import { OriginModule } from '../origin/origin.module';
import { PodsModule } from '../pods/pods.module';
import { ReportingModule } from '../reporting/reporting.module';
import { ViewersModule } from '../viewers/viewers.module';
import { StitchingController } from './stitching.controller';
import { StitchingService } from './stitching.service';

/**
 * Server-side ad insertion. Each viewer gets their own copy of the origin's playlists, in which the segments of their
 * pod replace those of each break.
 */
@Module({
  imports: [ReadModelsModule, MediaModule, OriginModule, ViewersModule, PodsModule, ReportingModule],
  controllers: [StitchingController],
  providers: [StitchingService],
})
export class StitchingModule {}
