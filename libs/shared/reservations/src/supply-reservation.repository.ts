import { Injectable } from '@nestjs/common';
import { Batcher } from '#basics/concurrency';
import { SUPPLY_BREAK_KEY } from '#domain/breaks';
import { type Campaign, findGoalExclusion } from '#domain/campaigns';
import { Database, type Sql } from '#platform/database';
import { lockGoalProgress } from './reservation.repository';

interface ReleaseTime {
  saleId: string;
  /** When the reservation is released, unless the sale has been billed by then. */
  untilMs: number;
}

interface SupplyReservationRequest extends ReleaseTime {
  campaign: Campaign;
}

/**
 * Reserves a place in a campaign's goal for a bid to a supply partner. It takes the same lock as the reservation for a
 * viewer's pod, so bids and pods together cannot exceed the goal.
 */
@Injectable()
export class SupplyReservationRepository {
  private readonly batcher = new Batcher<SupplyReservationRequest, boolean>(
    { name: 'reservations for bids' },
    (requests) => this.reserveAll(requests),
  );

  constructor(private readonly database: Database) {}

  /** Reserves a place. Returns false if the goal or its pacing has no room. Concurrent calls share a transaction. */
  reserve(request: SupplyReservationRequest): Promise<boolean> {
    return this.batcher.add(request);
  }

  /** Changes when reservations are released. One that is locked is already being ended, so it is skipped. */
  async reschedule(times: readonly ReleaseTime[], sql: Sql = this.database): Promise<void> {
    if (times.length === 0) return;
    await sql.query(
      `UPDATE campaign_reservations SET release_at = to_timestamp(until_ms / 1000)
       FROM unnest($2::text[], $3::float8[]) AS term (sale_id, until_ms)
       WHERE break_key = $1 AND session_id = sale_id AND session_id IN (
         SELECT session_id FROM campaign_reservations
         WHERE break_key = $1 AND session_id = ANY($2) AND state = 'held' FOR UPDATE SKIP LOCKED)`,
      [SUPPLY_BREAK_KEY, times.map(({ saleId }) => saleId), times.map(({ untilMs }) => untilMs)],
    );
  }

  private reserveAll(requests: SupplyReservationRequest[]): Promise<boolean[]> {
    return this.database.sqlTransaction(async (sql) => {
      const progress = await lockGoalProgress(sql, requests);
      const nowMs = Date.now();
      const isReserved = requests.map(({ campaign }) => {
        const latest = progress.get(campaign.key);
        if (!latest || findGoalExclusion({ ...campaign, ...latest }, nowMs)) return false;
        latest.reserved++;
        return true;
      });
      const granted = requests.filter((_, index) => isReserved[index]);
      if (granted.length > 0) await insert(sql, granted);
      return isReserved;
    });
  }
}

async function insert(sql: Sql, requests: SupplyReservationRequest[]): Promise<void> {
  await sql.query(
    `WITH added AS (
       INSERT INTO campaign_reservations (session_id, break_key, campaign_key, round, air_at, release_at, forget_at)
       SELECT sale_id, $1, campaign_key, sale_id::uuid, now(), to_timestamp(until_ms / 1000), now()
       FROM unnest($2::text[], $3::int[], $4::float8[]) AS new (sale_id, campaign_key, until_ms)
       RETURNING campaign_key)
     UPDATE campaigns SET reserved = reserved + count
     FROM (SELECT campaign_key, count(*) FROM added GROUP BY 1) counts WHERE key = campaign_key`,
    [
      SUPPLY_BREAK_KEY,
      requests.map(({ saleId }) => saleId),
      requests.map(({ campaign }) => campaign.key),
      requests.map(({ untilMs }) => untilMs),
    ],
  );
}
