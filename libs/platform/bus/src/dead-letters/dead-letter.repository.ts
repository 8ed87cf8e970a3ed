import { Injectable } from '@nestjs/common';
import { createHash } from 'node:crypto';
import type { Topic } from '#domain/events';
import { Database, type DeadLetter } from '#platform/database';
import { logger, onScrape } from '#platform/telemetry';
import { deadLettersAdded, deadLettersWaiting } from '../metrics';
import type { EventRecord } from '../record';
import type { Subscription } from '../transport';

const log = logger('bus');

const MAX_TEXT_LENGTH = 1_000;
const EXCERPT_BYTES = 16_384;

export interface DeadLetterSummary {
  id: string;
  topic: Topic;
  group: string;
  key: string;
  reason: string;
  failures: number;
  failedAt: Date;
  /** The record's first 16 KiB, as text. */
  excerpt: string;
}

/** Cuts text to length and replaces each NUL, which PostgreSQL cannot store. */
const storable = (text: string): string => text.slice(0, MAX_TEXT_LENGTH).replaceAll('\0', '\uFFFD');

export const describeFailure = (error: unknown): string =>
  storable(error instanceof Error ? error.message : String(error));

/** Stores the records that a handler could not process, in the `dead_letters` table. */
@Injectable()
export class DeadLetterRepository {
  constructor(private readonly database: Database) {
    onScrape(deadLettersWaiting, async () => deadLettersWaiting.set(await database.deadLetter.count()));
  }

  /** Stores, counts and logs a dead letter. A record that fails again in the same group updates its existing row. */
  async add({ topic, group }: Subscription, { key, value }: EventRecord, err: unknown): Promise<void> {
    const id = createHash('sha256').update(`${topic} ${group} `).update(value).digest('hex').slice(0, 32);
    await this.database.query(
      `INSERT INTO dead_letters (id, topic, consumer_group, key, record, reason) VALUES ($1, $2, $3, $4, $5, $6)
       ON CONFLICT (id) DO UPDATE SET reason = excluded.reason, failures = dead_letters.failures + 1, failed_at = now()`,
      [id, topic, group, storable(key), value, describeFailure(err)],
    );
    deadLettersAdded.inc({ topic, group });
    log.error({ err, topic, group, deadLetterId: id }, 'An event could not be handled, and is now a dead letter');
  }

  async list(limit: number, offset: number): Promise<DeadLetterSummary[]> {
    const rows = await this.database.query<Omit<DeadLetterSummary, 'excerpt'> & { excerpt: Buffer }>(
      `SELECT id, topic, consumer_group AS "group", key, reason, failures, failed_at AS "failedAt",
         substr(record, 1, $3) AS excerpt
       FROM dead_letters ORDER BY failed_at DESC, id LIMIT $1 OFFSET $2`,
      [limit, offset, EXCERPT_BYTES],
    );
    return rows.map((row) => ({ ...row, excerpt: row.excerpt.toString() }));
  }

  find(id: string): Promise<DeadLetter | null> {
    return this.database.deadLetter.findUnique({ where: { id } });
  }

  /** Deletes the row that matches. Returns whether there was one. */
  async delete(where: { id: string; failures?: number }): Promise<boolean> {
    const { count } = await this.database.deadLetter.deleteMany({ where });
    return count > 0;
  }

  /** Deletes the dead letters that last failed more than `days` ago. */
  async deleteOlderThan(days: number): Promise<void> {
    await this.database.query('DELETE FROM dead_letters WHERE failed_at < now() - make_interval(days => $1)', [days]);
  }
}
