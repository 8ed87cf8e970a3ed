import { Injectable } from '@nestjs/common';
import type { Sql } from '#platform/database';
import { PartnerCountRepository } from '../partner-counts/partner-count.repository';
import { PartnerCounts, type PartnerKey } from '../partner-counts/partner-counts';
import { type BidNotice, BidNoticeSender } from './bid-notice-sender';
import { billingNoticeUrl, lossNoticeUrl, type Receipt, winNoticeUrl } from './receipt';
import { SettlementRepository } from './settlement.repository';

type NoticeHeaders = Omit<BidNotice, 'url'>;

/** What became of a bid. A bidder's bid has a receipt; one of ours to a supply partner has none. */
export type BidOutcome = { partner: PartnerKey; receipt?: Receipt } & (
  | { kind: 'won'; priceMicros: number }
  | { kind: 'billed'; priceMicros: number; currency: string; timeMs: number; noticeHeaders?: NoticeHeaders }
  | { kind: 'lost'; reason: string; lossCode: number }
);

/** Outcomes that take effect once, however often a settlement with the same day and key arrives. */
export interface Settlement {
  day: number;
  key: string;
  outcomes: BidOutcome[];
}

function countOutcome(outcome: BidOutcome, counts: PartnerCounts): void {
  const { partner } = outcome;
  switch (outcome.kind) {
    case 'won':
      return counts.add(partner, 'wins');
    case 'lost':
      return counts.add(partner, `lost:${outcome.reason}`);
    case 'billed':
      counts.add(partner, 'impressions');
      return counts.add(partner, `spend:${outcome.currency}`, outcome.priceMicros);
  }
}

/** Returns the win, loss or billing notice that tells a bidder of the outcome, if its bid had a URL for that. */
function toBidNotice(outcome: BidOutcome): BidNotice | undefined {
  const { receipt } = outcome;
  if (!receipt) return undefined;
  const notice = (url?: string, headers?: NoticeHeaders) => (url ? { url, ...headers } : undefined);
  switch (outcome.kind) {
    case 'won':
      return notice(winNoticeUrl(receipt, outcome.priceMicros));
    case 'lost':
      return notice(lossNoticeUrl(receipt, outcome.lossCode));
    case 'billed':
      return notice(billingNoticeUrl(receipt, outcome.priceMicros, outcome.timeMs), outcome.noticeHeaders);
  }
}

/**
 * Acts exactly once on the outcomes of bids. One transaction records that they are settled, queues their bid notices,
 * and adds them to the partners' counts.
 */
@Injectable()
export class SettlementService {
  constructor(
    private readonly repository: SettlementRepository,
    private readonly countRepository: PartnerCountRepository,
    private readonly notices: BidNoticeSender,
  ) {}

  /** Settles in a transaction of its own. */
  async settle(settlements: readonly Settlement[]): Promise<void> {
    if (settlements.length > 0) await this.repository.transaction((sql) => this.settleWithin(sql, settlements));
  }

  /** Settles in the caller's transaction. Returns the settlements that were new, since only those took effect. */
  async settleWithin<Each extends Settlement>(sql: Sql, settlements: readonly Each[]): Promise<Each[]> {
    const inserted = await this.repository.insertKeys(sql, settlements);
    // Deleting the key skips a second copy of a settlement in the same batch.
    const fresh = settlements.filter(({ key }) => inserted.delete(key));
    const outcomes = fresh.flatMap((settlement) => settlement.outcomes);
    const notices = outcomes.flatMap((outcome) => toBidNotice(outcome) ?? []);
    const counts = new PartnerCounts();
    for (const outcome of outcomes) countOutcome(outcome, counts);
    await this.notices.sendOnCommit(notices, sql);
    await this.countRepository.add(counts, sql);
    return fresh;
  }
}
