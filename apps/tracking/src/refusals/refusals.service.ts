import { type BeforeApplicationShutdown, Injectable } from '@nestjs/common';
import { DAY_MS, epochDay } from '#basics/units';
import { JobScheduler } from '#platform/jobs';
import { counter, logger } from '#platform/telemetry';
import { RefusalRepository } from './refusal.repository';
import type { RefusalCounts, RefusalReason, RefusalReport } from './refusals.schemas';

export const REPORTED_DAYS = 90;
const FLUSH_INTERVAL_MS = 2_000;
const NO_REFUSALS: RefusalCounts = { forged: 0, expired: 0, unknownEvent: 0, noDecision: 0, calledOff: 0 };

const log = logger('beacons');
const refusedTotal = counter('beacons_refused_total', 'Beacons that could not be counted', ['reason']);

/**
 * Counts refused beacons. It counts in memory and saves at intervals, so that a flood of forged beacons costs no more
 * database writes than a few would.
 */
@Injectable()
export class RefusalsService implements BeforeApplicationShutdown {
  private readonly unsaved = new Map<RefusalReason, number>();

  constructor(
    private readonly repository: RefusalRepository,
    jobs: JobScheduler,
  ) {
    jobs.every(FLUSH_INTERVAL_MS, 'saving of refused beacons', () => this.flush());
  }

  add(reason: RefusalReason): void {
    refusedTotal.inc({ reason });
    this.unsaved.set(reason, (this.unsaved.get(reason) ?? 0) + 1);
  }

  /** Returns the counts of each recent day that had a refusal, latest first. */
  async report(): Promise<RefusalReport> {
    const rows = await this.repository.findAfter(epochDay(Date.now()) - REPORTED_DAYS);
    const days = new Map<number, RefusalCounts>();
    for (const { day, reason, count } of rows) {
      days.set(day, { ...(days.get(day) ?? NO_REFUSALS), [reason]: Number(count) });
    }
    return {
      days: [...days].map(([day, counts]) => ({ day: new Date(day * DAY_MS).toISOString().slice(0, 10), ...counts })),
    };
  }

  beforeApplicationShutdown(): Promise<void> {
    return this.flush().catch((err: unknown) => log.warn({ err }, 'The last refused beacons could not be saved'));
  }

  private async flush(): Promise<void> {
    const saving = [...this.unsaved].filter(([, count]) => count > 0);
    if (saving.length === 0) return;
    await this.repository.add(epochDay(Date.now()), saving);
    // More beacons may have been refused during the write, so only what was saved is taken off.
    for (const [reason, count] of saving) this.unsaved.set(reason, (this.unsaved.get(reason) ?? 0) - count);
  }
}
