import { Module } from '@nestjs/common';
import { GivenPodsModule } from '#shared/given-pods';
import { ReadModelsModule } from '#shared/read-models';
import { DecisionsModule } from '../decisions/decisions.module';
import { ExplanationsController } from './explanations.controller';
import { ExplanationsService } from './explanations.service';

/**
 * Shows an operator why a viewer got a pod: how each source answered, why each candidate won or lost, and what was then
 * given and seen. It only reads. The explanation itself is built and stored with the decision.
 */
@Module({
  imports: [DecisionsModule, GivenPodsModule, ReadModelsModule],
  controllers: [ExplanationsController],
  providers: [ExplanationsService],
})
export class ExplanationsModule {}
