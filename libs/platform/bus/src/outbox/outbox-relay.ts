import { Injectable } from '@nestjs/common';
import { groupBy } from '#basics/collections';
import { Batcher, Repeater, withDeadline } from '#basics/concurrency';
import { type Envelope, type Topic, TOPICS } from '#domain/events';
import { logger, onScrape } from '#platform/telemetry';
import { outboxAge } from '../metrics';
import type { EventRecord } from '../record';
import { Transport } from '../transport';
import { backoffMs, DRAIN_TIMEOUT_MS, until } from '../waiting';
import { OutboxRepository, type OutboxRow } from './outbox.repository';

const log = logger('outbox');

const SWEEP_INTERVAL_MS = 500;
const SWEEP_ROWS = 200;
const RENEW_AFTER_MS = 1_500;
const MAX_BACKOFF_MS = 5_000;
/** The limit on rows being published applies to each topic, so that one slow handler cannot hold up the others. */
const MAX_IN_FLIGHT = 5_000;

export interface FreshRow extends OutboxRow {
  event: Envelope;
}

/** Rows of one topic that are being published together. */
interface PublishingBatch {
  ids: string[];
  leasedAt: number;
}

const toEventRecord = ({ record }: OutboxRow): EventRecord => ({
  key: (JSON.parse(record) as Envelope).key,
  value: Buffer.from(record),
});

/** Publishes outbox rows and then removes them: this replica's at once, and anyone's whose lease has run out. */
@Injectable()
export class OutboxRelay {
  private readonly publishing = new Set<PublishingBatch>();
  private readonly rowsInFlight = new Map<Topic, number>();
  private readonly removals = new Batcher<string[]>({ name: 'outbox removals', spacingMs: 50 }, (ids) =>
    this.repository.remove(ids.flat()),
  );
  private readonly sweeper = new Repeater(
    SWEEP_INTERVAL_MS,
    () => this.sweep(),
    (err) => log.warn({ err }, 'The outbox could not be swept'),
  );

  constructor(
    private readonly repository: OutboxRepository,
    private readonly transport: Transport,
  ) {
    onScrape(outboxAge, async () => outboxAge.set(await repository.oldestAgeSeconds()));
  }

  start(): void {
    this.sweeper.start();
  }

  async stop(): Promise<void> {
    await withDeadline(this.sweeper.stop(), DRAIN_TIMEOUT_MS, undefined);
    await until(() => this.publishing.size === 0, DRAIN_TIMEOUT_MS);
  }

  /** Publishes rows that were just committed. If their topic is at its limit, they stay in the table for a sweep. */
  publishFresh(fresh: FreshRow[]): void {
    for (const [topic, rows] of groupBy(fresh, (row) => row.topic)) {
      if (this.hasRoom(topic))
        void this.publishAndRemove(topic, rows, () => this.transport.publish(rows.map(({ event }) => event)));
    }
  }

  private async sweep(): Promise<void> {
    await this.renewLeases();
    // A topic that this release does not know is left to the replicas that do.
    const topics = (Object.keys(TOPICS) as Topic[]).filter((topic) => this.hasRoom(topic));
    const expired = await this.repository.claimExpired(topics, SWEEP_ROWS);
    for (const [topic, rows] of groupBy(expired, (row) => row.topic)) {
      void this.publishAndRemove(topic, rows, () => this.transport.publishRecords(topic, rows.map(toEventRecord)));
    }
    if (expired.length === SWEEP_ROWS) this.sweeper.wake();
  }

  private async renewLeases(): Promise<void> {
    const now = performance.now();
    const due = [...this.publishing].filter(({ leasedAt }) => now - leasedAt > RENEW_AFTER_MS);
    if (due.length === 0) return;
    await this.repository.renew(due.flatMap(({ ids }) => ids));
    for (const batch of due) batch.leasedAt = now;
  }

  private async publishAndRemove(topic: Topic, rows: OutboxRow[], publish: () => Promise<void>): Promise<void> {
    const batch = { ids: rows.map(({ id }) => id), leasedAt: performance.now() };
    this.publishing.add(batch);
    this.countInFlight(topic, rows.length);
    try {
      await publish();
      await this.removals.add(batch.ids);
    } catch (err) {
      log.warn({ err, topic, events: rows.length }, 'Events stay in the outbox, to be published again');
      const failures = 1 + rows.reduce((fewest, { attempts }) => Math.min(fewest, attempts), Infinity);
      // If this fails too, the lease runs out by itself.
      await this.repository.release(batch.ids, backoffMs(failures, MAX_BACKOFF_MS)).catch(() => undefined);
    } finally {
      this.publishing.delete(batch);
      this.countInFlight(topic, -rows.length);
    }
  }

  private hasRoom(topic: Topic): boolean {
    return (this.rowsInFlight.get(topic) ?? 0) < MAX_IN_FLIGHT;
  }

  private countInFlight(topic: Topic, rows: number): void {
    this.rowsInFlight.set(topic, (this.rowsInFlight.get(topic) ?? 0) + rows);
  }
}
