import { Injectable } from '@nestjs/common';
import { groupBy } from '#basics/collections';
import type { BreakKey } from '#domain/breaks';
import { Database, type Sql } from '#platform/database';
import { type Earning, sumByCurrency, totalRevenueMicros } from './earnings';
import { release } from './reservation.repository';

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

/** With its campaign's key, and what that had earned before. */
type Matched = CampaignImpression & { key: number; earned: Earning[] };

/** Turns impressions into campaigns' delivery, each once. */
@Injectable()
export class CampaignSpendRepository {
  constructor(private readonly database: Database) {}

  /** No impression is in two events, so it is enough to count each event once. */
  async count(deliveries: CampaignImpression[]): Promise<void> {
    if (deliveries.length === 0) return;
    await this.database.sqlTransaction(async (sql) => {
      const fresh = await sql.query<{ id: string }>(
        'INSERT INTO campaign_counted_events (id) SELECT unnest($1::text[]) ON CONFLICT DO NOTHING RETURNING id',
        [[...new Set(deliveries.map(({ eventId }) => eventId))].sort()],
      );
      const ids = new Set(fresh.map(({ id }) => id));
      const matched = await lockCampaigns(
        sql,
        deliveries.filter(({ eventId }) => ids.has(eventId)),
      );
      if (matched.length === 0) return;
      await addDelivery(sql, matched);
      await markShown(sql, matched);
    });
  }

  async forgetEventsBefore(timeMs: number): Promise<void> {
    await this.database.campaignCountedEvent.deleteMany({ where: { countedAt: { lt: new Date(timeMs) } } });
  }
}

/** The deliveries whose campaign still exists. */
async function lockCampaigns(sql: Sql, deliveries: CampaignImpression[]): Promise<Matched[]> {
  const rows = await sql.query<{ key: number; network: string; id: string; earnings: Earning[] }>(
    `SELECT key, network, id, earnings FROM campaigns
     WHERE (network, id) IN (SELECT * FROM unnest($1::text[], $2::text[]))
     ORDER BY key FOR UPDATE`,
    [deliveries.map(({ network }) => network), deliveries.map(({ campaignId }) => campaignId)],
  );
  const byName = new Map(rows.map((row) => [`${row.network}/${row.id}`, row]));
  return deliveries.flatMap((delivery) => {
    const row = byName.get(`${delivery.network}/${delivery.campaignId}`);
    return row ? { key: row.key, earned: row.earnings, ...delivery } : [];
  });
}

async function addDelivery(sql: Sql, matched: Matched[]): Promise<void> {
  const totals = [...groupBy(matched, ({ key }) => key)].map(([key, own]) => {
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

/** A reservation that was released before a late impression is marked too, so that frequency caps count it. */
async function markShown(sql: Sql, matched: Matched[]): Promise<void> {
  const values = (['sessionId', 'breakKey', 'key', 'timeMs'] as const).map((field) =>
    matched.map((each) => each[field]),
  );
  const place = '(session_id, break_key, campaign_key)';
  await release(sql, `${place} IN (SELECT * FROM unnest($1::text[], $2::text[], $3::int[]))`, values.slice(0, 3));
  await sql.query(
    `UPDATE campaign_reservations SET state = 'shown', air_at = to_timestamp(shown.ms / 1000)
     FROM unnest($1::text[], $2::text[], $3::int[], $4::float8[]) AS shown (session, break, key, ms)
     WHERE ${place} = (shown.session, shown.break, shown.key) AND viewer IS NOT NULL`,
    values,
  );
}
