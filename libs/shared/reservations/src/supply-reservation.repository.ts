import { Injectable } from '@nestjs/common';
import { Batcher } from '#basics/concurrency';
import { SUPPLY_BREAK_KEY } from '#domain/breaks';
import { type Campaign, goalExclusion } from '#domain/campaigns';
import { Database, type Sql } from '#platform/database';

export interface HoldTerm {
  saleId: string;
  /** When the place goes back to the goal, unless the sale has been billed. */
  untilMs: number;
}

export interface GoalHold extends HoldTerm {
  campaign: Campaign;
}

/**
 * Holds a place in a campaign's goal for a bid to a supply partner. A hold is a reservation like that of a viewer's
 * pod, made under the same lock, so bids and pods together cannot pass the goal. Decisioning ends both kinds.
 */
@Injectable()
export class SupplyReservationRepository {
  private readonly wanted = new Batcher<GoalHold, boolean>({ name: 'holds on goals' }, (holds) => this.grant(holds));

  constructor(private readonly database: Database) {}

  /** Whether the goal and its pacing had room. */
  take(hold: GoalHold): Promise<boolean> {
    return this.wanted.add(hold);
  }

  /** Moves the ends of holds. One that is locked is being ended already, so it is not waited for. */
  async reschedule(terms: readonly HoldTerm[], sql: Sql = this.database): Promise<void> {
    if (terms.length === 0) return;
    await sql.query(
      `UPDATE campaign_reservations SET release_at = to_timestamp(until_ms / 1000)
       FROM unnest($2::text[], $3::float8[]) AS term (sale_id, until_ms)
       WHERE break_key = $1 AND session_id = sale_id AND session_id IN (
         SELECT session_id FROM campaign_reservations
         WHERE break_key = $1 AND session_id = ANY($2) AND state = 'held' FOR UPDATE SKIP LOCKED)`,
      [SUPPLY_BREAK_KEY, terms.map(({ saleId }) => saleId), terms.map(({ untilMs }) => untilMs)],
    );
  }

  private grant(holds: GoalHold[]): Promise<boolean[]> {
    return this.database.sqlTransaction(async (sql) => {
      const rows = await sql.query<Pick<Campaign, 'key' | 'delivered' | 'reserved'>>(
        'SELECT key, delivered::float8, reserved::float8 FROM campaigns WHERE key = ANY($1) ORDER BY key FOR UPDATE',
        [holds.map(({ campaign }) => campaign.key)],
      );
      const progress = new Map(rows.map((row) => [row.key, row]));
      const nowMs = Date.now();
      const verdicts = holds.map(({ campaign }) => {
        const latest = progress.get(campaign.key);
        if (!latest || goalExclusion({ ...campaign, ...latest }, nowMs)) return false;
        latest.reserved++;
        return true;
      });
      const granted = holds.filter((_, index) => verdicts[index]);
      if (granted.length > 0) await insert(sql, granted);
      return verdicts;
    });
  }
}

async function insert(sql: Sql, holds: GoalHold[]): Promise<void> {
  await sql.query(
    `WITH added AS (
       INSERT INTO campaign_reservations (session_id, break_key, campaign_key, round, air_at, release_at, forget_at)
       SELECT sale_id, $1, campaign_key, sale_id::uuid, now(), to_timestamp(until_ms / 1000), now()
       FROM unnest($2::text[], $3::int[], $4::float8[]) AS hold (sale_id, campaign_key, until_ms)
       RETURNING campaign_key)
     UPDATE campaigns SET reserved = reserved + count
     FROM (SELECT campaign_key, count(*) FROM added GROUP BY 1) counts WHERE key = campaign_key`,
    [
      SUPPLY_BREAK_KEY,
      holds.map(({ saleId }) => saleId),
      holds.map(({ campaign }) => campaign.key),
      holds.map(({ untilMs }) => untilMs),
    ],
  );
}
