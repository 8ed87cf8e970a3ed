import { Controller } from '@nestjs/common';
import type { Envelope } from '#domain/events';
import { OnEvents } from '#platform/bus';
import { BidOutcomesService } from './bid-outcomes.service';

const SUBSCRIPTION = { group: 'exchange-notices', concurrency: 2, maxBatch: 50 };

/** Tells the exchange what became of the bids for our own viewers' breaks. */
@Controller()
export class PodsAndImpressionsEvents {
  constructor(private readonly outcomes: BidOutcomesService) {}

  /** Decisioning has chosen pods, so each bid that is not kept as a spare has won or lost. */
  @OnEvents('decision.made', SUBSCRIPTION)
  decisionMade(events: Envelope<'decision.made'>[]): Promise<void> {
    return this.outcomes.settleDecidedPods(events);
  }

  /**
   * Despite its name, this topic carries late bid results: those of spares, and of winning bids that a given pod left
   * out. `pods.given` has only totals, so the exchange does not follow it.
   */
  @OnEvents('pods.fixed', SUBSCRIPTION)
  podsFixed(events: Envelope<'pods.fixed'>[]): Promise<void> {
    return this.outcomes.settleLateResults(events);
  }

  /** Tracking has counted impressions, so the bids behind them are billed. */
  @OnEvents('impression.counted', SUBSCRIPTION)
  impressionCounted(events: Envelope<'impression.counted'>[]): Promise<void> {
    return this.outcomes.billImpressions(events);
  }
}
