import { Injectable } from '@nestjs/common';
import { epochDay } from '#basics/units';
import { BEACON_LIFE_MS } from '#domain/beacons';
import { MAX_SESSION_MS } from '#domain/sessions';
import { JobScheduler } from '#platform/jobs';
import { DayPartitionManager } from './day-partition-manager';

const UPKEEP_INTERVAL_MS = 15 * 60_000;
const DAYS_AHEAD = 2;

/** Expires rows by dropping whole days, which costs the same however many there are. */
@Injectable()
export class Retention {
  constructor(
    private readonly partitions: DayPartitionManager,
    private readonly jobs: JobScheduler,
  ) {}

  /**
   * Creates the tables' partitions, and schedules a job that drops those older than `days`. Await it in `onModuleInit`.
   * The tables must be partitioned by `day`. Past days get partitions too, since a row may be dated by the day on which
   * its session began.
   */
  async keep(tables: string[], days: number): Promise<void> {
    const ensure = async (): Promise<void> => {
      const oldestStillWritten = epochDay(Date.now() - MAX_SESSION_MS - BEACON_LIFE_MS) - 1;
      for (const table of tables)
        await this.partitions.ensure(table, oldestStillWritten, epochDay(Date.now()) + DAYS_AHEAD);
    };
    await ensure();
    this.jobs.every(UPKEEP_INTERVAL_MS, `retention of ${tables.join(', ')}`, async () => {
      await ensure();
      for (const table of tables) await this.partitions.dropBefore(table, epochDay(Date.now()) - days);
    });
  }
}
