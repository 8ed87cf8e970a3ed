import { Injectable } from '@nestjs/common';
import { groupBy } from '#basics/collections';
import type { BreakKey } from '#domain/breaks';
import { Database, type Sql } from '#platform/database';
import { ReservationRepository } from '#shared/reservations';
import { type Earning, sumByCurrency, totalRevenueMicros } from './earnings';

/** One impression of a campaign. Its session and break name the reservation that it ends, if there is one. */
export interface CampaignImpression {
  eventId: string;
  network: string;
  campaignId: string;
  earning: Earning;
  timeMs: number;
  sessionId: string;
  breakKey: BreakKey;
}

/** An impression with its campaign's key, and what that campaign had earned before. */
type MatchedImpression = CampaignImpression & { campaignKey: number; earned: Earning[] };

/** Adds impressions to the totals in campaigns' rows, and ends their reservations in the same transaction. */
@Injectable()
export class CampaignSpendRepository {
  constructor(
    private readonly database: Database,
    private readonly reservations: ReservationRepository,
  ) {}

  /** Adds each impression once. No impression is in two events, so it is enough to skip events already counted. */
  async add(impressions: CampaignImpression[]): Promise<void> {
    if (impressions.length === 0) return;
    await this.database.sqlTransaction(async (sql) => {
      const newEvents = await sql.query<{ id: string }>(
        'INSERT INTO campaign_counted_events (id) SELECT unnest($1::text[]) ON CONFLICT DO NOTHING RETURNING id',
        [[...new Set(impressions.map(({ eventId }) => eventId))].sort()],
      );
      const ids = new Set(newEvents.map(({ id }) => id));
      const matched = await lockCampaigns(
        sql,
        impressions.filter(({ eventId }) => ids.has(eventId)),
      );
      if (matched.length === 0) return;
      await addToTotals(sql, matched);
      await this.reservations.markShown(sql, matched);
    });
  }

  async forgetEventsBefore(timeMs: number): Promise<void> {
    await this.database.campaignCountedEvent.deleteMany({ where: { countedAt: { lt: new Date(timeMs) } } });
  }
}

/** Locks the impressions' campaigns. Returns the impressions whose campaign still exists. */
async function lockCampaigns(sql: Sql, impressions: CampaignImpression[]): Promise<MatchedImpression[]> {
  const rows = await sql.query<{ key: number; network: string; id: string; earnings: Earning[] }>(
    `SELECT key, network, id, earnings FROM campaigns
     WHERE (network, id) IN (SELECT * FROM unnest($1::text[], $2::text[]))
     ORDER BY key FOR UPDATE`,
    [impressions.map(({ network }) => network), impressions.map(({ campaignId }) => campaignId)],
  );
  const byName = new Map(rows.map((row) => [`${row.network}/${row.id}`, row]));
  return impressions.flatMap((impression) => {
    const row = byName.get(`${impression.network}/${impression.campaignId}`);
    return row ? { campaignKey: row.key, earned: row.earnings, ...impression } : [];
  });
}

async function addToTotals(sql: Sql, matched: MatchedImpression[]): Promise<void> {
  const totals = [...groupBy(matched, ({ campaignKey }) => campaignKey)].map(([key, own]) => {
    const added = own.map(({ earning }) => earning);
    return {
      key,
      count: own.length,
      revenue: totalRevenueMicros(added),
      sums: sumByCurrency([...own[0].earned, ...added]),
    };
  });
  await sql.query(
    `UPDATE campaigns SET delivered = delivered + count, revenue_micros = revenue_micros + revenue, earnings = sums
     FROM jsonb_to_recordset($1) AS totals (key int, count int, revenue bigint, sums jsonb)
     WHERE campaigns.key = totals.key`,
    [JSON.stringify(totals)],
  );
}
