import { Module } from '@nestjs/common';
import { ReadModelsModule } from '#shared/read-models';
import { DecisionsModule } from '../decisions/decisions.module';
import { ScheduleModule } from '../schedule/schedule.module';
import { PodRequestsEvents } from './pod-requests.events';
import { PodRequestsService } from './pod-requests.service';

/**
 * Decides pods for viewers of HLS. The delivery service publishes `pod.requested` when it needs a decision that does
 * not exist yet. No reply is sent, because it reads the decision once that is stored.
 */
@Module({
  imports: [DecisionsModule, ReadModelsModule, ScheduleModule],
  controllers: [PodRequestsEvents],
  providers: [PodRequestsService],
})
export class PodRequestsModule {}
