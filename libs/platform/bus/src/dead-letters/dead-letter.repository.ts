import { Injectable } from '@nestjs/common';
import { createHash } from 'node:crypto';
import { Database } from '#platform/database';
import { logger, onScrape } from '#platform/telemetry';
import { deadLettersAdded, deadLettersWaiting } from '../metrics';
import type { EventRecord } from '../record';
import type { Subscription } from '../transport';

const log = logger('bus');

const MAX_TEXT_LENGTH = 1_000;

/** PostgreSQL's text cannot hold NUL. */
const storable = (text: string): string => text.slice(0, MAX_TEXT_LENGTH).replaceAll('\0', '\uFFFD');

export const describeFailure = (error: unknown): string =>
  storable(error instanceof Error ? error.message : String(error));

/** The transports' end of the `dead_letters` table. */
@Injectable()
export class DeadLetterRepository {
  constructor(private readonly database: Database) {
    onScrape(deadLettersWaiting, async () => deadLettersWaiting.set(await database.deadLetter.count()));
  }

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
}
