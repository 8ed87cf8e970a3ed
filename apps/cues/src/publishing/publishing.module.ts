import { Module } from '@nestjs/common';
import { CuePublisher } from './cue-publisher';

/** Publishes cues as `cue.detected` events, which have the same form whatever carried the cue. */
@Module({ providers: [CuePublisher], exports: [CuePublisher] })
export class PublishingModule {}
