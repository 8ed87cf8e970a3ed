import { Controller } from '@nestjs/common';
import type { Envelope } from '#domain/events';
import { OnEvents } from '#platform/bus';
import { CountingService } from './counting/counting.service';
import { ErasureService } from './erasure/erasure.service';
import { PodActivityService } from './pod-activity/pod-activity.service';

const group = 'tracking';

@Controller()
export class TrackingEventsController {
  constructor(
    private readonly counter: CountingService,
    private readonly activity: PodActivityService,
    private readonly eraser: ErasureService,
  ) {}

  @OnEvents('beacon.received', { group, concurrency: 4 })
  beaconReceived(events: Envelope<'beacon.received'>[]): Promise<void> {
    return this.counter.countBeacons(events);
  }

  @OnEvents('sale.booked', { group, maxBatch: 50 })
  saleBooked(events: Envelope<'sale.booked'>[]): Promise<void> {
    return this.counter.countSales(events);
  }

  @OnEvents('decision.made', { group, maxBatch: 100 })
  async decisionMade(events: Envelope<'decision.made'>[]): Promise<void> {
    await Promise.all(events.map((event) => this.activity.recordDecisions(event)));
  }

  @OnEvents('decisions.replaced', { group, maxBatch: 100 })
  async decisionsReplaced(events: Envelope<'decisions.replaced'>[]): Promise<void> {
    await Promise.all(events.map((event) => this.activity.recordReplaced(event)));
  }

  @OnEvents('pods.given', { group, maxBatch: 100 })
  async podsGiven(events: Envelope<'pods.given'>[]): Promise<void> {
    await Promise.all(events.map((event) => this.activity.recordGiven(event)));
  }

  @OnEvents('pods.served', { group })
  async podsServed(events: Envelope<'pods.served'>[]): Promise<void> {
    await Promise.all(events.map((event) => this.activity.recordRequests(event)));
  }

  @OnEvents('viewer.erased', { group, maxBatch: 100 })
  viewerErased(events: Envelope<'viewer.erased'>[]): Promise<void> {
    return this.eraser.erase(events.map(({ data }) => data.sessionId));
  }
}
