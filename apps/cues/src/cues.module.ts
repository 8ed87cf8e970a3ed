import { Module } from '@nestjs/common';
import { ReadModelsModule } from '#shared/read-models';
import { IntakeController } from './intake/intake.controller';
import { IntakeService } from './intake/intake.service';
import { CuePublisher } from './publishing/cue-publisher';
import { SourceLeaseRepository } from './watching/source-lease.repository';
import { WatchingController } from './watching/watching.controller';
import { WatchingService } from './watching/watching.service';

@Module({
  imports: [ReadModelsModule],
  controllers: [IntakeController, WatchingController],
  providers: [CuePublisher, IntakeService, SourceLeaseRepository, WatchingService],
})
export class CuesModule {}
