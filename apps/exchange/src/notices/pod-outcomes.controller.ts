import { Controller } from '@nestjs/common';
import type { Envelope } from '#domain/events';
import { OnEvents } from '#platform/bus';
import { PodOutcomes } from './pod-outcomes';

const SUBSCRIPTION = { group: 'exchange-notices', concurrency: 2, maxBatch: 50 };

@Controller()
export class PodOutcomesController {
  constructor(private readonly outcomes: PodOutcomes) {}

  @OnEvents('decision.made', SUBSCRIPTION)
  decided(events: Envelope<'decision.made'>[]): Promise<void> {
    return this.outcomes.decided(events);
  }

  @OnEvents('pods.fixed', SUBSCRIPTION)
  fixed(events: Envelope<'pods.fixed'>[]): Promise<void> {
    return this.outcomes.fixed(events);
  }

  @OnEvents('impression.counted', SUBSCRIPTION)
  shown(events: Envelope<'impression.counted'>[]): Promise<void> {
    return this.outcomes.shown(events);
  }
}
