import { Injectable } from '@nestjs/common';
import { Database, type RefusedBeacons } from '#platform/database';
import type { RefusalReason } from './refusals.schemas';

/** Reads and writes `refused_beacons`, which has one row for each day and reason. */
@Injectable()
export class RefusalRepository {
  constructor(private readonly database: Database) {}

  /** Adds to a day's counts. */
  async add(day: number, counts: [reason: RefusalReason, count: number][]): Promise<void> {
    await this.database.query(
      `INSERT INTO refused_beacons (day, reason, count) SELECT $1, * FROM unnest($2::text[], $3::bigint[]) ORDER BY 2
       ON CONFLICT (day, reason) DO UPDATE SET count = refused_beacons.count + excluded.count`,
      [day, counts.map(([reason]) => reason), counts.map(([, count]) => count)],
    );
  }

  /** Returns the rows of the days after `day`, latest first. */
  findAfter(day: number): Promise<RefusedBeacons[]> {
    return this.database.refusedBeacons.findMany({ where: { day: { gt: day } }, orderBy: { day: 'desc' } });
  }
}
