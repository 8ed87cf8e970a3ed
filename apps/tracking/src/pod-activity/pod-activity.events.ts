import { Controller } from '@nestjs/common';
import type { Envelope } from '#domain/events';
import { OnEvents } from '#platform/bus';
import { PodActivityService } from './pod-activity.service';

/** Receives the totals that decisioning and delivery publish about pods. */
@Controller()
export class PodActivityEvents {
  constructor(private readonly activity: PodActivityService) {}

  @OnEvents('decision.made', { group: 'tracking', maxBatch: 100 })
  async decisionMade(events: Envelope<'decision.made'>[]): Promise<void> {
    await Promise.all(events.map((event) => this.activity.recordDecisions(event)));
  }

  @OnEvents('decisions.replaced', { group: 'tracking', maxBatch: 100 })
  async decisionsReplaced(events: Envelope<'decisions.replaced'>[]): Promise<void> {
    await Promise.all(events.map((event) => this.activity.recordReplaced(event)));
  }

  @OnEvents('pods.given', { group: 'tracking', maxBatch: 100 })
  async podsGiven(events: Envelope<'pods.given'>[]): Promise<void> {
    await Promise.all(events.map((event) => this.activity.recordGiven(event)));
  }

  @OnEvents('pods.served', { group: 'tracking' })
  async podsServed(events: Envelope<'pods.served'>[]): Promise<void> {
    await Promise.all(events.map((event) => this.activity.recordRequests(event)));
  }
}
