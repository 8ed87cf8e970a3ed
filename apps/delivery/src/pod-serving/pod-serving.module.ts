import { Module, type OnModuleInit } from '@nestjs/common';
import { Config } from '#platform/config';
import { Retention } from '#platform/database';
import { ReadModelsModule } from '#shared/read-models';
import { MediaModule } from '../media/media.module';
import { PodsModule } from '../pods/pods.module';
import { ReportingModule } from '../reporting/reporting.module';
import { ViewersModule } from '../viewers/viewers.module';
import { AiringBreakService } from './airing-break.service';
import { MediaVerificationRepository } from './media-verification.repository';
import { MediaVerificationService } from './media-verification.service';
import { PodRequestResolver } from './pod-request-resolver';
import { PodServingController } from './pod-serving.controller';
import { PodServingService } from './pod-serving.service';
import { StreamMetadataService } from './stream-metadata.service';
import { StreamController } from './stream.controller';

/**
 * Google DAI's pod serving API. The caller cuts the content itself and asks only for the ads, so the channel needs no
 * origin. Playback is reported through media ids that are carried in the ads' segments.
 */
@Module({
  imports: [ReadModelsModule, MediaModule, ViewersModule, PodsModule, ReportingModule],
  controllers: [PodServingController, StreamController],
  providers: [
    PodServingService,
    PodRequestResolver,
    AiringBreakService,
    StreamMetadataService,
    MediaVerificationService,
    MediaVerificationRepository,
  ],
})
export class PodServingModule implements OnModuleInit {
  constructor(
    private readonly retention: Retention,
    private readonly config: Config,
  ) {}

  onModuleInit(): Promise<void> {
    return this.retention.keep(['hls_verifications'], this.config.sessionRetentionDays);
  }
}
