import { type BeforeApplicationShutdown, Injectable } from '@nestjs/common';
import { HOUR_MS } from '#basics/units';
import type { Channel } from '#domain/channels';
import { Database, type Sql } from '#platform/database';
import { Jobs } from '#platform/jobs';
import { logger } from '#platform/telemetry';

const FLUSH_INTERVAL_MS = 1_000;

const log = logger('exchange');

/** Whose figures they are: `network/side/assetKey/id`. None of the parts can hold a slash. */
export type PartnerKey = `${string}/${'bidder' | 'supply'}/${string}/${string}`;

export const bidderKey = ({ network, assetKey }: Pick<Channel, 'network' | 'assetKey'>, bidderId: string): PartnerKey =>
  `${network}/bidder/${assetKey}/${bidderId}`;

export const supplyPartnerKey = (network: string, keyId: string, assetKey = ''): PartnerKey =>
  `${network}/supply/${assetKey}/${keyId}`;

/** Sums by partner and figure. */
export class Counts {
  private readonly sums = new Map<PartnerKey, Map<string, number>>();

  add(partner: PartnerKey, name: string, amount = 1): void {
    let figures = this.sums.get(partner);
    if (!figures) this.sums.set(partner, (figures = new Map<string, number>()));
    figures.set(name, (figures.get(name) ?? 0) + amount);
  }

  /** Adds the sums to the present hour's, locking rows in a fixed order. */
  async store(sql: Sql): Promise<void> {
    const rows = [...this.sums].flatMap(([key, figures]) =>
      [...figures].map(([name, value]) => ({ key, name, value })),
    );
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
}

/** Counts of traffic, kept in memory for a second. Wins and money do not come this way: they commit with notices. */
@Injectable()
export class PartnerCounter implements BeforeApplicationShutdown {
  private current = new Counts();
  private unstored?: Counts;

  constructor(
    private readonly database: Database,
    jobs: Jobs,
  ) {
    jobs.every(FLUSH_INTERVAL_MS, 'partner counts', () => this.flush());
  }

  add(partner: PartnerKey, name: string, amount = 1): void {
    this.current.add(partner, name, amount);
  }

  async beforeApplicationShutdown(): Promise<void> {
    await this.flush().catch((err: unknown) => log.warn({ err }, 'the last counts of bids could not be stored'));
  }

  private async flush(): Promise<void> {
    // What a failed turn left goes first, and then what has been counted since.
    await this.unstored?.store(this.database);
    [this.unstored, this.current] = [this.current, new Counts()];
    await this.unstored.store(this.database);
    this.unstored = undefined;
  }
}
