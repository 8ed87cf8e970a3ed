import { type BeforeApplicationShutdown, Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { Batcher } from '#basics/concurrency';
import type { Sql } from '#platform/database';
import { type CallQueue, Outbound } from '#platform/outbound';
import { counter } from '#platform/telemetry';
import { BidNoticeRepository } from './bid-notice.repository';

const droppedTotal = counter('loss_notices_dropped_total', 'Loss notices that could not be queued');

export interface BidNotice {
  url: string;
  headers?: Record<string, string>;
  redirectHeaders?: Record<string, string>;
}

/** The durable queue of win, loss and billing notices to bidders. */
@Injectable()
export class BidNoticeSender implements OnApplicationBootstrap, BeforeApplicationShutdown {
  private readonly queue: CallQueue;
  private readonly losses: Batcher<BidNotice>;

  constructor(repository: BidNoticeRepository, outbound: Outbound) {
    this.queue = repository.createQueue(outbound);
    this.losses = new Batcher({ name: 'loss notices', spacingMs: 50 }, async (notices) => {
      await this.queue.enqueue(notices);
    });
  }

  /** Queues notices in the transaction that records what they tell of. */
  async sendOnCommit(notices: readonly BidNotice[], sql: Sql): Promise<void> {
    await this.queue.enqueue(notices, sql);
  }

  /** For a loss in an auction that is still running, and must not wait for the database. */
  sendLossSoon(url: string): void {
    this.losses.add({ url }).catch(() => droppedTotal.inc());
  }

  onApplicationBootstrap(): void {
    this.queue.start();
  }

  async beforeApplicationShutdown(): Promise<void> {
    await this.losses.drain();
    await this.queue.stop();
  }
}
