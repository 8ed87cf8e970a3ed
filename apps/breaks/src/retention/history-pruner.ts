import { Injectable } from '@nestjs/common';
import { DAY_MS } from '#basics/units';
import { Config } from '#platform/config';
import { JobScheduler } from '#platform/jobs';
import { HistoryRepository } from './history.repository';

const INTERVAL_MS = 10 * 60_000;
const FEED_DAYS = 1;
/** This is longer than a `cue.detected` event can wait to be dispatched again. */
const HANDLED_CUE_DAYS = 14;
const AUDIT_DAYS = 400;

const daysAgo = (days: number): Date => new Date(Date.now() - days * DAY_MS);

/** Deletes each kind of history once it is older than its retention period. Every replica runs it. */
@Injectable()
export class HistoryPruner {
  constructor(
    jobs: JobScheduler,
    private readonly config: Config,
    private readonly history: HistoryRepository,
  ) {
    jobs.every(INTERVAL_MS, 'break history', () => this.prune());
  }

  private async prune(): Promise<void> {
    await this.history.deleteFeedEventsBefore(daysAgo(FEED_DAYS));
    await this.history.deleteHandledCuesBefore(daysAgo(HANDLED_CUE_DAYS));
    await this.history.deleteTimelineEntriesBefore(daysAgo(this.config.eventRetentionDays));
    await this.history.deleteAuditEntriesBefore(daysAgo(AUDIT_DAYS));
  }
}
