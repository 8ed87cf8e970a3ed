import { Module } from '@nestjs/common';
import { ReadModelsModule } from '#shared/read-models';
import { CreativesModule } from '../creatives/creatives.module';
import { MediaModule } from '../media/media.module';
import { OriginModule } from '../origin/origin.module';
import { PodsModule } from '../pods/pods.module';
import { HlsStatusController } from './hls-status.controller';
import { HlsStatusService } from './hls-status.service';

/**
 * Shows an operator why an ad is not on screen. It reports on the origin and ffmpeg, on the packaging of each creative,
 * and on the pods that a viewer was given.
 */
@Module({
  imports: [ReadModelsModule, MediaModule, OriginModule, CreativesModule, PodsModule],
  controllers: [HlsStatusController],
  providers: [HlsStatusService],
})
export class StatusModule {}
