import { Module } from '@nestjs/common';
import { ReadModelsModule } from '#shared/read-models';
import { PublishingModule } from '../publishing/publishing.module';
import { IntakeController } from './intake.controller';
import { IntakeService } from './intake.service';

/**
 * Takes the cues that an encoder sends over HTTP: a single section, an ESAM event or a transport stream file. A request
 * succeeds only once its cues are stored.
 */
@Module({ imports: [PublishingModule, ReadModelsModule], controllers: [IntakeController], providers: [IntakeService] })
export class IntakeModule {}
