import { Injectable } from '@nestjs/common';
import { Database } from '#platform/database';
import type { ReportKey } from './report-key';

/**
 * Reads and writes `report_lines`, where each row is a `ReportKey` and its id. Other tables refer to that id as
 * `line_id`, and the code calls it `reportKeyId`.
 */
@Injectable()
export class ReportKeyRepository {
  constructor(private readonly database: Database) {}

  /** Returns, by digest, the ids of those keys that are stored. */
  async findIds(keys: ReportKey[]): Promise<Map<string, number>> {
    const rows = await this.database.reportLine.findMany({
      where: { digest: { in: [...new Set(keys.map(({ digest }) => digest))] } },
      select: { id: true, digest: true },
    });
    return new Map(rows.map(({ id, digest }) => [digest, id]));
  }

  /** Stores the keys that are not stored yet. */
  async insertNew(keys: ReportKey[]): Promise<void> {
    // The rows are inserted in digest order, so that two replicas with some of the same keys cannot deadlock.
    const data = keys.toSorted((a, b) => (a.digest < b.digest ? -1 : 1));
    await this.database.reportLine.createMany({ data, skipDuplicates: true });
  }

  /** Returns how many creatives have a key in each of these families. A family with none is left out. */
  async countCreatives(families: string[]): Promise<Map<string, number>> {
    const rows = await this.database.reportLine.groupBy({
      by: 'family',
      where: { family: { in: families }, creativeId: { not: '' } },
      _count: true,
    });
    return new Map(rows.map(({ family, _count }) => [family, _count]));
  }
}
