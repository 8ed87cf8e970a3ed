import { Injectable } from '@nestjs/common';
import { Batcher, OverloadedError } from '#basics/concurrency';
import { isTransient } from '#platform/database';
import { type BookedSale, CountableEventBuilder, type ReceivedBeacon } from './countable-event-builder';
import { EventRecorder } from './event-recorder';

/** Turns beacons and sales into countable events and records them, in as few transactions as it can. */
@Injectable()
export class CountingService {
  /** Without Kafka, each publish reaches the handler as a call of its own, so concurrent calls share a commit here. */
  private readonly commits = new Batcher<ReceivedBeacon[]>({ name: 'beacons', maxBatch: 100 }, (calls) =>
    this.commit(calls.flat()),
  );

  constructor(
    private readonly builder: CountableEventBuilder,
    private readonly recorder: EventRecorder,
  ) {}

  async countBeacons(beacons: ReceivedBeacon[]): Promise<void> {
    try {
      await this.commits.add(beacons);
    } catch (error) {
      if (error instanceof OverloadedError || isTransient(error)) throw error;
      // Another caller's beacon may have failed the shared commit. These are tried alone, so that it does not make
      // dead letters of them.
      await this.commit(beacons);
    }
  }

  async countSales(sales: BookedSale[]): Promise<void> {
    await this.recorder.record(await Promise.all(sales.map((sale) => this.builder.fromSale(sale))));
  }

  private async commit(beacons: ReceivedBeacon[]): Promise<void> {
    await this.recorder.record(await this.builder.fromBeacons(beacons));
  }
}
