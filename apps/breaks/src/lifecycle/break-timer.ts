import { Injectable } from '@nestjs/common';
import { DAY_MS } from '#basics/units';
import { Config } from '#platform/config';
import { Database } from '#platform/database';
import { Jobs } from '#platform/jobs';
import { LifecycleService } from './lifecycle.service';

const TICK_MS = 250;
const PRUNE_INTERVAL_MS = 10 * 60_000;
const FEED_DAYS = 1;
/** Longer than an event can wait to be delivered again. */
const HANDLED_CUE_DAYS = 14;
const AUDIT_DAYS = 400;

/** Moves breaks on as their times come, and drops old history. Every replica runs it. */
@Injectable()
export class BreakTimer {
  constructor(
    jobs: Jobs,
    private readonly config: Config,
    private readonly database: Database,
    private readonly lifecycle: LifecycleService,
  ) {
    jobs.every(TICK_MS, 'break states', () => this.advance());
    jobs.every(PRUNE_INTERVAL_MS, 'break history', () => this.prune());
  }

  private async advance(): Promise<void> {
    const due = await this.database.query<{ channelId: number }>(
      'SELECT DISTINCT channel_id AS "channelId" FROM ad_breaks WHERE due_at <= $1',
      [new Date()],
    );
    // Opening a ledger brings it up to date.
    for (const { channelId } of due) await this.lifecycle.transact(channelId, () => Promise.resolve());
  }

  private async prune(): Promise<void> {
    const olderThan = (days: number) => ({ where: { at: { lt: new Date(Date.now() - days * DAY_MS) } } });
    await this.database.feedEvent.deleteMany(olderThan(FEED_DAYS));
    await this.database.handledCue.deleteMany(olderThan(HANDLED_CUE_DAYS));
    await this.database.timelineEntry.deleteMany(olderThan(this.config.eventRetentionDays));
    await this.database.auditEntry.deleteMany(olderThan(AUDIT_DAYS));
  }
}
