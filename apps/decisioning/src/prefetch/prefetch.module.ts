import { Module } from '@nestjs/common';
import { RateCapsModule } from '#shared/rate-caps';
import { ReadModelsModule } from '#shared/read-models';
import { DecisionsModule } from '../decisions/decisions.module';
import { DemandModule } from '../demand/demand.module';
import { VastModule } from '../vast/vast.module';
import { PrefetchPacer } from './prefetch-pacer';
import { PrefetchPlanRepository } from './prefetch-plan.repository';
import { PrefetchSweeper } from './prefetch-sweeper';
import { PrefetchController } from './prefetch.controller';
import { PrefetchEvents } from './prefetch.events';
import { PrefetchService } from './prefetch.service';
import { SliceLimiter } from './slice-limiter';
import { SliceWorker } from './slice-worker';

/**
 * Decides a live break's pods before the break, so that the rush is answered from stored decisions.
 *
 * Each break has a plan, which is a row that one replica at a time locks. `PrefetchPacer` works through it, publishing
 * the audience as slices: `prefetch.due` events of a few viewers each. `SliceWorker` decides each one, on any replica.
 *
 * Three classes hold prefetch back, and a viewer meets them in this order:
 *
 * 1. `PrefetchPacer` limits how many viewers a second are issued for a break, over all replicas. It spreads the
 *    audience over the prefetch window, at a pace that it plans from the sources' rate caps.
 * 2. `SliceLimiter` limits the slices that one replica works on, which matters when they have piled up. It bounds the
 *    viewers in flight, spaces out a backlog, and makes slices that are past the window wait for players' requests
 *    (through `LoadShedder.yieldToPlayers`).
 * 3. `RateCapLimiter` limits the calls to each source to its `maxQps`, with the token buckets of `#shared/rate-caps`.
 *    The pacer only plans for the caps. This enforces them, because just-in-time decisions and the exchange draw on the
 *    same buckets. Viewers whom it holds back return to the plan as retries.
 */
@Module({
  imports: [DecisionsModule, DemandModule, RateCapsModule, ReadModelsModule, VastModule],
  controllers: [PrefetchController, PrefetchEvents],
  providers: [PrefetchService, PrefetchPacer, SliceWorker, SliceLimiter, PrefetchPlanRepository, PrefetchSweeper],
})
export class PrefetchModule {}
