import { Injectable } from '@nestjs/common';
import { Database, type Sql } from '#platform/database';

export interface FeedItem {
  type: 'channel.changed' | 'break.changed' | 'cue.detected' | 'break.progress';
  data: object;
}

export interface StoredFeedEvent {
  id: number;
  type: string;
  data: string;
}

/** It locks the network's feed until the commit, so it must be the last lock that a transaction takes. */
export async function appendToFeed(sql: Sql, network: string, items: FeedItem[]): Promise<void> {
  if (items.length === 0) return;
  await sql.query(
    `WITH head AS (
       INSERT INTO feed_heads (network, last_id) VALUES ($1, $2::int)
       ON CONFLICT (network) DO UPDATE SET last_id = feed_heads.last_id + $2::int
       RETURNING last_id
     )
     INSERT INTO feed_events (network, id, type, data)
     SELECT $1, last_id - $2::int + position, type, data
     FROM head, unnest($3::text[], $4::text[]) WITH ORDINALITY AS item (type, data, position)`,
    [network, items.length, items.map(({ type }) => type), items.map(({ data }) => JSON.stringify(data))],
  );
}

@Injectable()
export class FeedRepository {
  constructor(private readonly database: Database) {}

  /** The id of each network's latest event. A network that has had none is left out. */
  async heads(networks: string[]): Promise<Map<string, number>> {
    const rows = await this.database.feedHead.findMany({ where: { network: { in: networks } } });
    return new Map(rows.map(({ network, lastId }) => [network, Number(lastId)]));
  }

  async after(network: string, id: number, take: number): Promise<StoredFeedEvent[]> {
    const where = { network, id: { gt: id } };
    const rows = await this.database.feedEvent.findMany({ where, orderBy: { id: 'asc' }, take });
    return rows.map((row) => ({ ...row, id: Number(row.id) }));
  }
}
