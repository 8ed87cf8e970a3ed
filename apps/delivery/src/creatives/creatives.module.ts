import { Module } from '@nestjs/common';
import { ReadModelsModule } from '#shared/read-models';
import { MediaModule } from '../media/media.module';
import { OriginModule } from '../origin/origin.module';
import { CreativePackager } from './creative-packager';
import { CreativeWarmer } from './creative-warmer';
import { CreativeRepository } from './creative.repository';
import { CreativesEvents } from './creatives.events';
import { CreativesService } from './creatives.service';
import { RepeatedUrlDetector } from './repeated-url-detector';

/**
 * Downloads the media of decided ads and packages it in the channel's encoding profiles. Packaging starts when a pod is
 * decided, which with prefetch is well before the break. An ad that is not ready in time is left out of the pod.
 */
@Module({
  imports: [ReadModelsModule, MediaModule, OriginModule],
  controllers: [CreativesEvents],
  providers: [CreativesService, CreativeWarmer, CreativePackager, RepeatedUrlDetector, CreativeRepository],
  exports: [CreativesService, CreativeRepository],
})
export class CreativesModule {}
