import { Injectable } from '@nestjs/common';
import type { Topic } from '#domain/events';
import { Config } from '#platform/config';
import { JobScheduler } from '#platform/jobs';
import { Transport } from '../transport';
import { DeadLetterRepository, type DeadLetterSummary } from './dead-letter.repository';

const EXPIRY_INTERVAL_MS = 15 * 60_000;

/** Lets an operator list, replay and discard the records that could not be handled, and expires old ones. */
@Injectable()
export class DeadLetterService {
  constructor(
    private readonly repository: DeadLetterRepository,
    private readonly transport: Transport,
    config: Config,
    jobs: JobScheduler,
  ) {
    // A record may hold a viewer's data, so it is kept no longer than sessions are.
    jobs.every(EXPIRY_INTERVAL_MS, 'expiry of dead letters', () =>
      repository.deleteOlderThan(config.sessionRetentionDays),
    );
  }

  /** Lists dead letters, newest first. */
  list({ limit = 100, offset = 0 } = {}): Promise<DeadLetterSummary[]> {
    return this.repository.list(limit, offset);
  }

  /** Publishes the record again, only to the group that failed on it. Returns false if there is no such dead letter. */
  async replay(id: string): Promise<boolean> {
    const letter = await this.repository.find(id);
    if (!letter) return false;
    const { topic, group, key, record, failures } = letter;
    await this.transport.publishRecords(topic as Topic, [{ key, value: Buffer.from(record) }], group);
    // If the record has already failed again, its count of failures has changed and the row stays.
    await this.repository.delete({ id, failures });
    return true;
  }

  /** Deletes a dead letter. Returns false if there is no such dead letter. */
  discard(id: string): Promise<boolean> {
    return this.repository.delete({ id });
  }
}
