import { Injectable } from '@nestjs/common';
import type { Topic } from '#domain/events';
import { Database } from '#platform/database';
import { Transport } from '../transport';

const EXCERPT_BYTES = 16_384;

interface DeadLetterView {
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

/** What an operator can do about records that could not be handled. */
@Injectable()
export class DeadLetterService {
  constructor(
    private readonly database: Database,
    private readonly transport: Transport,
  ) {}

  /** The newest first. */
  async list({ limit = 100, offset = 0 } = {}): Promise<DeadLetterView[]> {
    const rows = await this.database.query<Omit<DeadLetterView, 'excerpt'> & { excerpt: Buffer }>(
      `SELECT id, topic, consumer_group AS "group", key, reason, failures, failed_at AS "failedAt",
              substr(record, 1, $3) AS excerpt
       FROM dead_letters ORDER BY failed_at DESC, id LIMIT $1 OFFSET $2`,
      [limit, offset, EXCERPT_BYTES],
    );
    return rows.map((row) => ({ ...row, excerpt: row.excerpt.toString() }));
  }

  /** Hands the record to the group that failed on it, and to no other. False if there is no such dead letter. */
  async replay(id: string): Promise<boolean> {
    const letter = await this.database.deadLetter.findUnique({ where: { id } });
    if (!letter) return false;
    const { topic, group, key, record, failures } = letter;
    await this.transport.publishRecords(topic as Topic, [{ key, value: Buffer.from(record) }], group);
    // If it has already failed again, its count has moved and the row stays.
    await this.database.deadLetter.deleteMany({ where: { id, failures } });
    return true;
  }

  /** False if there is no such dead letter. */
  async discard(id: string): Promise<boolean> {
    const { count } = await this.database.deadLetter.deleteMany({ where: { id } });
    return count > 0;
  }

  /** Discards those that last failed more than `days` ago. */
  async expire(days: number): Promise<void> {
    await this.database.query('DELETE FROM dead_letters WHERE failed_at < now() - make_interval(days => $1)', [days]);
  }
}
