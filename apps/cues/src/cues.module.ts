import { Module } from '@nestjs/common';
import { IntakeModule } from './intake/intake.module';
import { PublishingModule } from './publishing/publishing.module';
import { WatchingModule } from './watching/watching.module';

/**
 * The cues service reads SCTE-35 from any carrier, and publishes each cue as a `cue.detected` event. It knows nothing of
 * breaks: the breaks service decides what a cue means for them.
 *
 * - `intake` takes the cues that an encoder sends over HTTP.
 * - `watching` finds cues in a channel's HLS or DASH origin, and in a transport stream that arrives over UDP.
 * - `publishing` turns the cues from both into events.
 */
@Module({ imports: [IntakeModule, WatchingModule, PublishingModule] })
export class CuesModule {}
