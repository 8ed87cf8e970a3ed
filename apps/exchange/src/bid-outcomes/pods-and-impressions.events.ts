import { Controller } from '@nestjs/common';
import type { Envelope } from '#domain/events';
import { OnEvents } from '#platform/bus';
import { BidOutcomesService } from './bid-outcomes.service';

const SUBSCRIPTION = { group: 'exchange-notices', concurrency: 2, maxBatch: 50 };

@Controller()
export class PodsAndImpressionsEvents {
  constructor(private readonly outcomes: BidOutcomesService) {}

  @OnEvents('decision.made', SUBSCRIPTION)
  onPodsDecided(events: Envelope<'decision.made'>[]): Promise<void> {
    return this.outcomes.settleDecidedPods(events);
  }

  @OnEvents('pods.fixed', SUBSCRIPTION)
  onPodsGiven(events: Envelope<'pods.fixed'>[]): Promise<void> {
    return this.outcomes.settleGivenPods(events);
  }

  @OnEvents('impression.counted', SUBSCRIPTION)
  onImpressionsCounted(events: Envelope<'impression.counted'>[]): Promise<void> {
    return this.outcomes.billImpressions(events);
  }
}
