import { Module } from '@nestjs/common';
import { ReadModelsModule } from '#shared/read-models';
import { CuePublisher } from './cue-publisher';
import { IntakeController } from './intake/intake.controller';
import { IntakeService } from './intake/intake.service';
import { SourceLeases } from './watching/source-leases';
import { Watches } from './watching/watches';
import { WatchingController } from './watching/watching.controller';

@Module({
  imports: [ReadModelsModule],
  controllers: [IntakeController, WatchingController],
  providers: [CuePublisher, IntakeService, SourceLeases, Watches],
})
export class CuesModule {}
