import { Injectable, type OnModuleInit } from '@nestjs/common';
import { Retention, type Sql } from '#platform/database';
import { type Partner, Tally } from '../reports/partner-counts';
import { type Notice, Notices } from './notices';
import { billingUrl, lossUrl, type Receipt, winUrl } from './receipt';

/** Longer than Kafka keeps an event by default, and than our own notice URLs work. */
const KEEP_DAYS = 8;

/** What became of a bid: a bidder's, which has a receipt, or one of ours to a supply partner. */
export type Outcome = { partner: Partner; receipt?: Receipt } & (
  | { kind: 'won'; priceMicros: number }
  | { kind: 'billed'; priceMicros: number; currency: string; timeMs: number; told?: Omit<Notice, 'url'> }
  | { kind: 'lost'; reason: string; lossCode: number }
);

/** Outcomes that take effect once, however often the same day and key come. */
export interface Settlement {
  day: number;
  key: string;
  outcomes: Outcome[];
}

/** Counts an outcome, and gives the URL that tells of it. */
function apply(outcome: Outcome, tally: Tally): string | undefined {
  const { partner, receipt } = outcome;
  switch (outcome.kind) {
    case 'won':
      tally.add(partner, 'wins');
      return receipt && winUrl(receipt, outcome.priceMicros);
    case 'billed':
      tally.add(partner, 'impressions');
      tally.add(partner, `spend:${outcome.currency}`, outcome.priceMicros);
      return receipt && billingUrl(receipt, outcome.priceMicros, outcome.timeMs);
    case 'lost':
      tally.add(partner, `lost:${outcome.reason}`);
      return receipt && lossUrl(receipt, outcome.lossCode);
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

  /** Queues the notices and counts the money of those settlements that are new, and gives them. Needs a transaction. */
  async settle<Each extends Settlement>(sql: Sql, settlements: readonly Each[]): Promise<Each[]> {
    const rows = await sql.query<{ key: string }>(
      `INSERT INTO settlements (day, key) SELECT * FROM unnest($1::int[], $2::text[]) ORDER BY 2
       ON CONFLICT DO NOTHING RETURNING key`,
      [settlements.map(({ day }) => day), settlements.map(({ key }) => key)],
    );
    const inserted = new Set(rows.map(({ key }) => key));
    // Deleting the key passes over a second copy in the same batch.
    const fresh = settlements.filter(({ key }) => inserted.delete(key));
    const tally = new Tally();
    const notices = fresh
      .flatMap(({ outcomes }) => outcomes)
      .flatMap((outcome): Notice | [] => {
        const url = apply(outcome, tally);
        return url ? { url, ...(outcome.kind === 'billed' && outcome.told) } : [];
      });
    await this.notices.send(notices, sql);
    await tally.store(sql);
    return fresh;
  }
}
