import { Injectable, type OnModuleInit } from '@nestjs/common';
import { Retention, type Sql } from '#platform/database';
import { Counts, type PartnerKey } from '../partner-counts/partner-counter';
import { type BidNotice, BidNoticeSender } from './bid-notice-sender';
import { billingNoticeUrl, lossNoticeUrl, type Receipt, winNoticeUrl } from './receipt';

/** Longer than Kafka keeps an event by default, and than our own notice URLs work. */
const KEEP_DAYS = 8;

/** What became of a bid: a bidder's, which has a receipt, or one of ours to a supply partner. */
export type BidOutcome = { partner: PartnerKey; receipt?: Receipt } & (
  | { kind: 'won'; priceMicros: number }
  | { kind: 'billed'; priceMicros: number; currency: string; timeMs: number; noticeHeaders?: Omit<BidNotice, 'url'> }
  | { kind: 'lost'; reason: string; lossCode: number }
);

/** Outcomes that take effect once, however often the same day and key come. */
export interface Settlement {
  day: number;
  key: string;
  outcomes: BidOutcome[];
}

/** Counts an outcome, and gives the URL that tells of it. */
function apply(outcome: BidOutcome, counts: Counts): string | undefined {
  const { partner, receipt } = outcome;
  switch (outcome.kind) {
    case 'won':
      counts.add(partner, 'wins');
      return receipt && winNoticeUrl(receipt, outcome.priceMicros);
    case 'billed':
      counts.add(partner, 'impressions');
      counts.add(partner, `spend:${outcome.currency}`, outcome.priceMicros);
      return receipt && billingNoticeUrl(receipt, outcome.priceMicros, outcome.timeMs);
    case 'lost':
      counts.add(partner, `lost:${outcome.reason}`);
      return receipt && lossNoticeUrl(receipt, outcome.lossCode);
  }
}

@Injectable()
export class SettlementService implements OnModuleInit {
  constructor(
    private readonly notices: BidNoticeSender,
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
    const counts = new Counts();
    const notices = fresh
      .flatMap(({ outcomes }) => outcomes)
      .flatMap((outcome): BidNotice | [] => {
        const url = apply(outcome, counts);
        return url ? { url, ...(outcome.kind === 'billed' && outcome.noticeHeaders) } : [];
      });
    await this.notices.sendOnCommit(notices, sql);
    await counts.store(sql);
    return fresh;
  }
}
