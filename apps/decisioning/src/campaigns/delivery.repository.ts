import { Injectable } from '@nestjs/common';
import { Database, type Sql } from '#database';
import { release } from './reservation.repository';

/** One impression of a campaign. A sale to a supply partner has no session and no break. */
export interface Delivery {
  eventId: string;
  network: string;
  campaignId: string;
  priceMicros: number;
  timeMs: number;
  sessionId?: string;
  breakKey?: string;
}

type Matched = Delivery & { key: number };

/** Turns impressions into campaigns' delivery, each once. */
@Injectable()
export class DeliveryRepository {
  constructor(private readonly database: Database) {}

  /** No impression is in two events, so it is enough to count each event once. */
  async count(deliveries: Delivery[]): Promise<void> {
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
async function lockCampaigns(sql: Sql, deliveries: Delivery[]): Promise<Matched[]> {
  const rows = await sql.query<{ key: number; network: string; id: string }>(
    `SELECT key, network, id FROM campaigns WHERE (network, id) IN (SELECT * FROM unnest($1::text[], $2::text[]))
     ORDER BY key FOR UPDATE`,
    [deliveries.map(({ network }) => network), deliveries.map(({ campaignId }) => campaignId)],
  );
  const keys = new Map(rows.map(({ key, network, id }) => [`${network}/${id}`, key]));
  return deliveries.flatMap((delivery) => {
    const key = keys.get(`${delivery.network}/${delivery.campaignId}`);
    return key === undefined ? [] : { ...delivery, key };
  });
}

async function addDelivery(sql: Sql, matched: Matched[]): Promise<void> {
  await sql.query(
    `UPDATE campaigns SET delivered = delivered + count, revenue_micros = revenue_micros + sum
     FROM (SELECT key, count(*), sum(price) FROM unnest($1::int[], $2::bigint[]) AS shown (key, price) GROUP BY key) totals
     WHERE campaigns.key = totals.key`,
    [matched.map(({ key }) => key), matched.map(({ priceMicros }) => priceMicros)],
  );
}

/** A reservation that was released before a late impression is marked too, so that frequency caps count it. */
async function markShown(sql: Sql, matched: Matched[]): Promise<void> {
  const values = (['sessionId', 'breakKey', 'key', 'timeMs'] as const).map((field) =>
    matched.map((each) => each[field] ?? null),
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
