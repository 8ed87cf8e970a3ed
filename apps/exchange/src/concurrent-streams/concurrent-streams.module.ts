import { Module } from '@nestjs/common';
import { ReadModelsModule } from '#shared/read-models';
import { ConcurrentStreamsController } from './concurrent-streams.controller';
import { ConcurrentStreamsService } from './concurrent-streams.service';

/**
 * Serves IAB Tech Lab's Concurrent Streams API, which tells buyers how many viewers each live event has, so that they
 * can prepare for its breaks.
 */
@Module({
  imports: [ReadModelsModule],
  controllers: [ConcurrentStreamsController],
  providers: [ConcurrentStreamsService],
})
export class ConcurrentStreamsModule {}
