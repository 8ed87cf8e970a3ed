import { Injectable, type OnModuleInit } from '@nestjs/common';
import type { Sql } from '#database';
import { Retention } from '#host';
import { type BidderName, Tally } from '../bidders/bidder-counts';
import { Notices } from './notices';
import { billingUrl, lossUrl, type Receipt, winUrl } from './receipt';

/** Longer than Kafka keeps an event by default, and than our own notice URLs work. */
const KEEP_DAYS = 8;

/** What became of a bid. */
export type Outcome = { bidder: BidderName; receipt: Receipt } & (
  | { kind: 'won'; priceMicros: number }
  | { kind: 'billed'; priceMicros: number; timeMs: number }
  | { kind: 'lost'; reason: string; lossCode: number }
);

/** Outcomes that take effect once, however often the same key and day come. */
export interface Settlement {
  day: number;
  key: string;
  outcomes: Outcome[];
}

function apply(outcome: Outcome, tally: Tally): string | undefined {
  const { bidder, receipt } = outcome;
  switch (outcome.kind) {
    case 'won':
      tally.add(bidder, 'wins');
      return winUrl(receipt, outcome.priceMicros);
    case 'billed':
      tally.add(bidder, 'impressions');
      tally.add(bidder, `spend:${receipt.currency}`, outcome.priceMicros);
      return billingUrl(receipt, outcome.priceMicros, outcome.timeMs);
    case 'lost':
      tally.add(bidder, `lost:${outcome.reason}`);
      return lossUrl(receipt, outcome.lossCode);
  }
}

@Injectable()
export class Settlements implements OnModuleInit {
  constructor(
    private readonly notices: Notices,
    private readonly retention: Retention,
  ) {}

  onModuleInit(): Promise<void> {
    return this.retention.keep(['settlements'], KEEP_DAYS);
  }

  /** Queues the notices and counts the money of the settlements that are new. Call it in a transaction. */
  async settle(sql: Sql, settlements: readonly Settlement[]): Promise<void> {
    if (settlements.length === 0) return;
    const rows = await sql.query<{ key: string }>(
      `INSERT INTO settlements (day, key) SELECT * FROM unnest($1::int[], $2::text[]) ORDER BY 2
       ON CONFLICT DO NOTHING RETURNING key`,
      [settlements.map(({ day }) => day), settlements.map(({ key }) => key)],
    );
    const fresh = new Set(rows.map(({ key }) => key));
    const tally = new Tally();
    const urls = settlements
      .filter(({ key }) => fresh.delete(key))
      .flatMap(({ outcomes }) => outcomes.flatMap((outcome) => apply(outcome, tally) ?? []));
    await this.notices.send(urls, sql);
    await tally.store(sql);
  }
}
