import { Injectable } from '@nestjs/common';
import type { Topic } from '#domain/events';
import { Database, type Sql } from '#platform/database';

/** Leases use the database's clock, so the replicas' clocks need not agree. */
const LEASE_END = `clock_timestamp() + interval '5 seconds'`;

export interface OutboxRow {
  id: string;
  topic: Topic;
  record: string;
  attempts: number;
}

/** Stores events until they are published. A replica leases the rows that it is publishing. */
@Injectable()
export class OutboxRepository {
  constructor(private readonly database: Database) {}

  /** Inserts rows that are already leased, because the replica that wrote them publishes them. */
  async insert(transaction: Sql, rows: OutboxRow[]): Promise<void> {
    await transaction.query(
      `INSERT INTO outbox (id, topic, record, lease_until)
       SELECT *, ${LEASE_END} FROM unnest($1::uuid[], $2::text[], $3::text[])`,
      [rows.map(({ id }) => id), rows.map(({ topic }) => topic), rows.map(({ record }) => record)],
    );
  }

  /** Leases and returns up to `limit` rows whose leases have run out. */
  claimExpired(topics: Topic[], limit: number): Promise<OutboxRow[]> {
    return this.database.query<OutboxRow>(
      `WITH expired AS (
           SELECT id FROM outbox WHERE lease_until < now() AND topic = ANY($1)
           ORDER BY lease_until LIMIT $2 FOR UPDATE SKIP LOCKED)
         UPDATE outbox SET lease_until = ${LEASE_END}, attempts = attempts + 1
         FROM expired WHERE outbox.id = expired.id RETURNING outbox.id, topic, record, attempts`,
      [topics, limit],
    );
  }

  renew(ids: string[]): Promise<void> {
    return this.setLease(LEASE_END, [ids]);
  }

  /** Leaves the rows to whichever replica sweeps first after the delay. */
  release(ids: string[], delayMs: number): Promise<void> {
    return this.setLease(`clock_timestamp() + $2 * interval '1 millisecond'`, [ids, delayMs]);
  }

  async remove(ids: string[]): Promise<void> {
    await this.database.query('DELETE FROM outbox WHERE id = ANY($1::uuid[])', [ids]);
  }

  async oldestAgeSeconds(): Promise<number> {
    const [row] = await this.database.query<{ age: number | null }>(
      'SELECT extract(epoch FROM now() - min(created_at))::float8 AS age FROM outbox',
    );
    return row?.age ?? 0;
  }

  /** Skips locked rows. They are being removed or claimed, and waiting for them could deadlock. */
  private async setLease(end: string, values: unknown[]): Promise<void> {
    await this.database.query(
      `UPDATE outbox SET lease_until = ${end}
       WHERE id IN (SELECT id FROM outbox WHERE id = ANY($1::uuid[]) FOR UPDATE SKIP LOCKED)`,
      values,
    );
  }
}
