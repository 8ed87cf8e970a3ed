import { Module } from '@nestjs/common';
import { ReadModelsModule } from '#shared/read-models';
import { BidNoticesModule } from '../bid-notices/bid-notices.module';
import { BidOutcomesService } from './bid-outcomes.service';
import { PodsAndImpressionsEvents } from './pods-and-impressions.events';

/**
 * Follows bids after a break's auction. The exchange learns here that a pod was decided, that a pod was given to its
 * viewer, or that an impression was counted, and settles each bid as won, lost or billed.
 */
@Module({
  imports: [ReadModelsModule, BidNoticesModule],
  controllers: [PodsAndImpressionsEvents],
  providers: [BidOutcomesService],
})
export class BidOutcomesModule {}
