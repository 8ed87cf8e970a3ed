import { type BeforeApplicationShutdown, Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { Database, type Sql } from '#database';
import { Batcher } from '#flow';
import { CallQueue, Outbound } from '#outbound';
import { counter } from '#telemetry';

const droppedTotal = counter('loss_notices_dropped_total', 'Loss notices that could not be queued');

/** The durable queue of win, loss and billing notices to bidders. */
@Injectable()
export class Notices implements OnApplicationBootstrap, BeforeApplicationShutdown {
  private readonly queue: CallQueue;
  private readonly losses: Batcher<string>;

  constructor(database: Database, outbound: Outbound) {
    this.queue = new CallQueue(database, outbound, { table: 'exchange_calls' });
    this.losses = new Batcher({ name: 'loss notices', spacingMs: 50 }, (urls) => this.send(urls, database));
  }

  /** Queues notices in the transaction that records what they tell of. */
  async send(urls: readonly string[], sql: Sql): Promise<void> {
    await this.queue.enqueue(
      urls.map((url) => ({ url })),
      sql,
    );
  }

  /** For a loss in an auction that is still running, and must not wait for the database. */
  sendSoon(url: string): void {
    this.losses.add(url).catch(() => droppedTotal.inc());
  }

  onApplicationBootstrap(): void {
    this.queue.start();
  }

  async beforeApplicationShutdown(): Promise<void> {
    await this.losses.drain();
    await this.queue.stop();
  }
}
