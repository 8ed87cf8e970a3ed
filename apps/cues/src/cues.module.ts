import { Module } from '@nestjs/common';
import { CuePublisher } from './cue-publisher';
import { IntakeController } from './intake/intake.controller';
import { IntakeService } from './intake/intake.service';
import { SourceLeases } from './watching/source-leases';
import { Watches } from './watching/watches';
import { WatchingController } from './watching/watching.controller';

@Module({
  controllers: [IntakeController, WatchingController],
  providers: [CuePublisher, IntakeService, SourceLeases, Watches],
})
export class CuesModule {}
