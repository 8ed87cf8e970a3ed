import { Module } from '@nestjs/common';
import { CuePublisher } from './cue-publisher';
import { IntakeController } from './intake/intake.controller';
import { IntakeService } from './intake/intake.service';

@Module({ controllers: [IntakeController], providers: [CuePublisher, IntakeService] })
export class CuesModule {}
