import { Module, type OnModuleInit } from '@nestjs/common';
import { Config } from '#platform/config';
import { Retention } from '#platform/database';
import { ReadModelsModule } from '#shared/read-models';
import { JoinPointRepository } from './join-point.repository';
import { JoinPointService } from './join-point.service';
import { PresenceReporter } from './presence-reporter';
import { ViewerSessionService } from './viewer-session.service';

/**
 * Knows who is watching. It checks sessions and opens one for a player that has none, stores where each viewer joined
 * the stream, and tells the decisioning service which viewers are still there.
 */
@Module({
  imports: [ReadModelsModule],
  providers: [ViewerSessionService, JoinPointService, JoinPointRepository, PresenceReporter],
  exports: [ViewerSessionService, JoinPointService, PresenceReporter],
})
export class ViewersModule implements OnModuleInit {
  constructor(
    private readonly retention: Retention,
    private readonly config: Config,
  ) {}

  onModuleInit(): Promise<void> {
    return this.retention.keep(['hls_viewers'], this.config.sessionRetentionDays);
  }
}
