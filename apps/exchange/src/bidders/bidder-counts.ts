import { Injectable, type BeforeApplicationShutdown } from '@nestjs/common';
import { Database, type Sql } from '#database';
import { Jobs } from '#host';
import { logger } from '#telemetry';

export const HOUR_MS = 3_600_000;
const FLUSH_INTERVAL_MS = 1_000;

const log = logger('bidders');

/** Whose figures they are. */
export interface BidderName {
  network: string;
  assetKey: string;
  bidderId: string;
}

/** Sums by bidder and figure. */
export class Tally {
  private readonly sums = new Map<string, Map<string, number>>();

  add({ network, assetKey, bidderId }: BidderName, name: string, amount = 1): void {
    // Names hold no slashes.
    const key = `${network}/${assetKey}/${bidderId}`;
    let figures = this.sums.get(key);
    if (!figures) this.sums.set(key, (figures = new Map<string, number>()));
    figures.set(name, (figures.get(name) ?? 0) + amount);
  }

  /** Adds the sums to the present hour's, locking rows in a fixed order. */
  async store(sql: Sql): Promise<void> {
    const rows = [...this.sums].flatMap(([key, figures]) =>
      [...figures].map(([name, value]) => ({ key, name, value })),
    );
    if (rows.length === 0) return;
    await sql.query(
      `INSERT INTO bidder_counts (network, hour, asset_key, bidder_id, name, value)
       SELECT split_part(key, '/', 1), $1, split_part(key, '/', 2), split_part(key, '/', 3), name, value
       FROM unnest($2::text[], $3::text[], $4::bigint[]) AS t(key, name, value) ORDER BY key, name
       ON CONFLICT (network, hour, asset_key, bidder_id, name) DO UPDATE SET value = bidder_counts.value + excluded.value`,
      [
        Math.floor(Date.now() / HOUR_MS),
        rows.map(({ key }) => key),
        rows.map(({ name }) => name),
        rows.map(({ value }) => value),
      ],
    );
  }
}

/** Counts of traffic, kept in memory for a second. Wins and spend do not come this way: they commit with notices. */
@Injectable()
export class BidderCounts implements BeforeApplicationShutdown {
  private current = new Tally();
  private unstored?: Tally;

  constructor(
    private readonly database: Database,
    jobs: Jobs,
  ) {
    jobs.every(FLUSH_INTERVAL_MS, 'bidder counts', () => this.flush());
  }

  add(bidder: BidderName, name: string, amount = 1): void {
    this.current.add(bidder, name, amount);
  }

  async beforeApplicationShutdown(): Promise<void> {
    await this.flush().catch((err: unknown) => log.warn({ err }, 'the last counts of bids could not be stored'));
  }

  private async flush(): Promise<void> {
    if (!this.unstored) [this.unstored, this.current] = [this.current, new Tally()];
    await this.unstored.store(this.database);
    this.unstored = undefined;
  }
}
