import { type BeforeApplicationShutdown, Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { Batcher } from '#basics/concurrency';
import type { Sql } from '#platform/database';
import { type CallQueue, Outbound } from '#platform/outbound';
import { counter } from '#platform/telemetry';
import { BidNoticeRepository } from './bid-notice.repository';

const droppedTotal = counter('loss_notices_dropped_total', 'Loss notices that could not be queued');

/** A call to a bidder's `nurl`, `lurl` or `burl`, with its macros filled. */
export interface BidNotice {
  url: string;
  headers?: Record<string, string>;
  /** These override `headers` after a redirect to another origin, which may be allowed less of the viewer's data. */
  redirectHeaders?: Record<string, string>;
}

/** Sends win, loss and billing notices to bidders, from a queue in the database that retries a call which fails. */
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

  /** Queues bid notices in the transaction that records their outcomes, so they are sent only if it commits. */
  async sendOnCommit(notices: readonly BidNotice[], sql: Sql): Promise<void> {
    await this.queue.enqueue(notices, sql);
  }

  /**
   * Queues a loss notice in the background, for an auction that is still running and must not wait for the database. If
   * the notice cannot be queued, it is dropped and counted.
   */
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
