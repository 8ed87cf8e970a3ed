import { Module } from '@nestjs/common';
import { ReadModelsModule } from '#shared/read-models';
import { FeedModule } from '../feed/feed.module';
import { LifecycleModule } from '../lifecycle/lifecycle.module';
import { CueDetectionService } from './cue-detection.service';
import { DetectionEvents } from './detection.events';
import { HandledCueRepository } from './handled-cue.repository';
import { PlaybackDetectionService } from './playback-detection.service';

/**
 * Finds out when breaks really start and end. A cue is matched to an announced break, recognised as a repeat, or made
 * into a break of its own. A signed pod request also puts a break on air, while a viewer's impression or unsigned pod
 * request only marks it as played.
 */
@Module({
  imports: [FeedModule, LifecycleModule, ReadModelsModule],
  controllers: [DetectionEvents],
  providers: [CueDetectionService, HandledCueRepository, PlaybackDetectionService],
})
export class DetectionModule {}
