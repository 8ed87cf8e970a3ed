import { Injectable } from '@nestjs/common';
import { HOUR_MS } from '#basics/units';
import { Database, type Sql } from '#platform/database';
import type { PartnerCounts, PartnerSide } from './partner-counts';

export interface CountFilter {
  network: string;
  side: PartnerSide;
  assetKey?: string;
  fromMs?: number;
  toMs?: number;
}

/** The sum of one partner's counts of one name. `assetKey` is empty for a supply partner that named no channel. */
export interface CountSum {
  assetKey: string;
  partnerId: string;
  name: string;
  value: number;
}

/** Reads and writes `partner_counts`, which has a row for each partner, hour and name. */
@Injectable()
export class PartnerCountRepository {
  constructor(private readonly database: Database) {}

  /** Adds the counts to the current hour's rows. It locks them in a fixed order, so that replicas cannot deadlock. */
  async add(counts: PartnerCounts, sql: Sql = this.database): Promise<void> {
    const rows = counts.toRows();
    if (rows.length === 0) return;
    await sql.query(
      `INSERT INTO partner_counts (network, side, hour, asset_key, partner_id, name, value)
       SELECT part[1], part[2], $1, part[3], part[4], name, value
       FROM unnest($2::text[], $3::text[], $4::bigint[]) AS t(key, name, value), string_to_array(key, '/') AS part
       ORDER BY key, name
       ON CONFLICT ON CONSTRAINT partner_counts_pkey DO UPDATE SET value = partner_counts.value + excluded.value`,
      [
        Math.floor(Date.now() / HOUR_MS),
        rows.map(({ key }) => key),
        rows.map(({ name }) => name),
        rows.map(({ value }) => value),
      ],
    );
  }

  /** Sums the counts of every hour that the period touches, in order of channel and partner. */
  async sum({ network, side, assetKey, fromMs, toMs }: CountFilter): Promise<CountSum[]> {
    const hour = {
      gte: fromMs === undefined ? undefined : Math.floor(fromMs / HOUR_MS),
      lt: toMs === undefined ? undefined : Math.ceil(toMs / HOUR_MS),
    };
    const sums = await this.database.partnerCount.groupBy({
      by: ['assetKey', 'partnerId', 'name'],
      where: { network, side, assetKey, hour },
      _sum: { value: true },
      orderBy: [{ assetKey: 'asc' }, { partnerId: 'asc' }],
    });
    return sums.map(({ _sum, ...row }) => ({ ...row, value: Number(_sum.value) }));
  }

  /** Deletes the rows of the hours that had ended by `timeMs`. */
  async deleteBefore(timeMs: number): Promise<void> {
    await this.database.partnerCount.deleteMany({ where: { hour: { lt: Math.floor(timeMs / HOUR_MS) } } });
  }
}
