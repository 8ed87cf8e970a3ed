import { Module } from '@nestjs/common';
import { ReadModelsModule } from '#shared/read-models';
import { DaiStreamsController } from './dai-streams.controller';
import { MediaTailorSessionsController } from './media-tailor-sessions.controller';
import { SessionActivityRecorder } from './session-activity-recorder';
import { SessionRepository } from './session.repository';
import { SessionsController } from './sessions.controller';
import { SessionsEvents } from './sessions.events';
import { SessionsService } from './sessions.service';

/**
 * Opens, updates and erases viewers' sessions. The sessions that are active on a channel are its audience, for which
 * breaks are prefetched. A session can be opened through Breakwater's own API, through the routes that imitate AWS
 * Elemental MediaTailor and Google DAI, or by an event from the delivery service.
 */
@Module({
  imports: [ReadModelsModule],
  controllers: [SessionsController, MediaTailorSessionsController, DaiStreamsController, SessionsEvents],
  providers: [SessionsService, SessionActivityRecorder, SessionRepository],
  exports: [SessionsService, SessionActivityRecorder],
})
export class SessionsModule {}
