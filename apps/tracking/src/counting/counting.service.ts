import { Injectable } from '@nestjs/common';
import { Batcher, OverloadedError } from '#basics/concurrency';
import type { Envelope } from '#domain/events';
import { isTransient } from '#platform/database';
import { CountableEventBuilder } from './countable-event-builder';
import { EventRecorder } from './event-recorder';

type Beacon = Envelope<'beacon.received'>;

@Injectable()
export class CountingService {
  /** In one process every publish is a call of its own, so calls are joined here into one commit. */
  private readonly commits = new Batcher<Beacon[]>({ name: 'beacons', maxBatch: 100 }, (calls) =>
    this.commit(calls.flat()),
  );

  constructor(
    private readonly entries: CountableEventBuilder,
    private readonly ledger: EventRecorder,
  ) {}

  async countBeacons(beacons: Beacon[]): Promise<void> {
    try {
      await this.commits.add(beacons);
    } catch (error) {
      if (error instanceof OverloadedError || isTransient(error)) throw error;
      // The fault may lie with another caller's beacon, which must not make dead letters of these.
      await this.commit(beacons);
    }
  }

  async countSales(events: Envelope<'sale.booked'>[]): Promise<void> {
    const sales = events.flatMap(({ data }) => data.sales);
    await this.ledger.record(await Promise.all(sales.map((sale) => this.entries.fromSale(sale))));
  }

  private async commit(beacons: Beacon[]): Promise<void> {
    await this.ledger.record(await this.entries.fromBeacons(beacons));
  }
}
