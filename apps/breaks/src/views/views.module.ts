import { Module } from '@nestjs/common';
import { ReadModelsModule } from '#shared/read-models';
import { BreakViewRepository } from './break-view.repository';
import { BreakViewsController } from './break-views.controller';
import { BreakViewsService } from './break-views.service';

/**
 * Shows a channel's breaks to operators and the console. Unlike Google's APIs, it lists unannounced breaks too, and gives
 * each break's real start and end, its decoded cue and its timeline. It changes nothing.
 */
@Module({
  imports: [ReadModelsModule],
  controllers: [BreakViewsController],
  providers: [BreakViewRepository, BreakViewsService],
  exports: [BreakViewsService],
})
export class ViewsModule {}
