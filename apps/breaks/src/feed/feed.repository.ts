import { Injectable } from '@nestjs/common';
import { Database, type Sql } from '#platform/database';

/** An event that is about to be appended to a network's feed. */
export interface FeedItem {
  type: 'channel.changed' | 'break.changed' | 'cue.detected' | 'break.progress';
  data: object;
}

/** An event in a network's feed. Ids count up from 1 with no gaps, and `data` is JSON text. */
export interface StoredFeedEvent {
  id: number;
  type: string;
  data: string;
}

/** Appends to and reads the stored feed of each network. */
@Injectable()
export class FeedRepository {
  constructor(private readonly database: Database) {}

  /** Appends items. This locks the network's feed until the commit, so it must be the transaction's last lock. */
  async append(sql: Sql, network: string, items: FeedItem[]): Promise<void> {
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

  /** Appends a `break.progress` event. Returns false, and appends nothing, if any replica did so in the last 0.9 s. */
  tryAppendProgress(breakId: number): Promise<boolean> {
    return this.database.sqlTransaction(async (sql) => {
      const [due] = await sql.query<{ network: string; assetKey: string; adBreakId: string }>(
        `UPDATE ad_breaks SET progress_at = now() FROM channels
         WHERE ad_breaks.id = $1 AND channels.id = channel_id
           AND (progress_at IS NULL OR progress_at < now() - interval '0.9 seconds')
         RETURNING network, asset_key AS "assetKey", ad_break_id AS "adBreakId"`,
        [breakId],
      );
      if (!due) return false;
      const { network, ...data } = due;
      await this.append(sql, network, [{ type: 'break.progress', data }]);
      return true;
    });
  }

  /** Returns the id of each network's latest event. A network that has had none is left out. */
  async findHeads(networks: string[]): Promise<Map<string, number>> {
    const rows = await this.database.feedHead.findMany({ where: { network: { in: networks } } });
    return new Map(rows.map(({ network, lastId }) => [network, Number(lastId)]));
  }

  /** Returns up to `limit` of the events that follow the one with `id`, oldest first. */
  async findAfter(network: string, id: number, limit: number): Promise<StoredFeedEvent[]> {
    const where = { network, id: { gt: id } };
    const rows = await this.database.feedEvent.findMany({ where, orderBy: { id: 'asc' }, take: limit });
    return rows.map((row) => ({ ...row, id: Number(row.id) }));
  }
}
