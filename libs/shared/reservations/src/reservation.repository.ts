import { Injectable } from '@nestjs/common';
import { BEACON_LIFE_MS } from '#domain/beacons';
import type { BreakKey } from '#domain/breaks';
import { type Campaign, type CampaignExclusion, findGoalExclusion, longestCapMs } from '#domain/campaigns';
import { Database, type Sql, type Transaction } from '#platform/database';
import { type Exposure, FrequencyHistory } from './frequency-history';
import type { ReservationBatch, ReservationRequest } from './reservation';

const ROWS_PER_SWEEP = 20_000;

const DELETED: CampaignExclusion = { reason: 'paused', detail: 'it has been deleted' };

type GoalProgress = Pick<Campaign, 'key' | 'delivered' | 'reserved'>;

/** An impression of a campaign's ad, which ends the reservation that was made for it. */
interface ShownAd {
  sessionId: string;
  breakKey: BreakKey;
  campaignKey: number;
  timeMs: number;
}

/**
 * Makes and ends reservations, so that goals and frequency caps are kept across replicas. Each call costs a few
 * statements, however many viewers it is for. Every change first locks its campaigns' rows, in order of key.
 */
@Injectable()
export class ReservationRepository {
  constructor(private readonly database: Database) {}

  /** Reads what the requests' viewers have been shown, or have reserved, of the campaigns with a frequency cap. */
  async readHistory(requests: ReservationRequest[], sql: Sql = this.database): Promise<FrequencyHistory> {
    const capped = requests.filter(({ capKey }) => capKey !== undefined);
    if (capped.length === 0) return new FrequencyHistory([]);
    const exposures = await sql.query<Exposure>(
      `SELECT campaign_key AS "campaignKey", viewer AS "capKey", session_id AS "sessionId", break_key AS "breakKey",
         (extract(epoch FROM max(air_at)) * 1000)::float8 AS "airMs"
       FROM campaign_reservations WHERE viewer = ANY($1) AND campaign_key = ANY($2) AND state <> 'released'
       GROUP BY campaign_key, viewer, session_id, break_key`,
      [[...new Set(capped.map(({ capKey }) => capKey))], distinctCampaignKeys(capped)],
    );
    return new FrequencyHistory(exposures);
  }

  /**
   * Reserves what the goals and caps allow. Returns for each request why it was refused, or undefined if it was not.
   */
  reserve(batch: ReservationBatch, requests: ReservationRequest[]): Promise<(CampaignExclusion | undefined)[]> {
    const { breakKey, airMs } = batch;
    return this.database.sqlTransaction(async (sql) => {
      const progress = await lockGoalProgress(sql, requests);
      const history = await this.readHistory(requests, sql);

      const refusals = requests.map((request) => {
        const { campaign, capKey, sessionId } = request;
        const latest = progress.get(campaign.key);
        if (!latest) return DELETED;
        const refusal = history.findReachedCap(request, batch) ?? findGoalExclusion({ ...campaign, ...latest }, airMs);
        if (refusal) return refusal;
        latest.reserved++;
        if (capKey !== undefined) history.add({ campaignKey: campaign.key, capKey, sessionId, breakKey, airMs });
        return undefined;
      });
      const granted = requests.filter((_, index) => !refusals[index]);
      if (granted.length > 0) await insert(sql, batch, granted);
      return refusals;
    });
  }

  /** Undoes the reservations of ads that ended up in no stored pod. They can never be shown, so no row is kept. */
  async cancel(sql: Sql, { id, breakKey }: ReservationBatch, requests: ReservationRequest[]): Promise<void> {
    const where =
      'round = $1 AND break_key = $2 AND (session_id, campaign_key) IN (SELECT * FROM unnest($3::text[], $4::int[]))';
    const sessionIds = requests.map(({ sessionId }) => sessionId);
    const values = [id, breakKey, sessionIds, requests.map(({ campaign }) => campaign.key)];
    if ((await release(sql, where, values)) === 0) return;
    await sql.query(`DELETE FROM campaign_reservations WHERE state = 'released' AND ${where}`, values);
  }

  /**
   * Ends the reservations of ads that were shown. One that was already released is marked too, so that caps count it.
   */
  async markShown(sql: Sql, ads: ShownAd[]): Promise<void> {
    const values = (['sessionId', 'breakKey', 'campaignKey', 'timeMs'] as const).map((field) =>
      ads.map((ad) => ad[field]),
    );
    const columns = '(session_id, break_key, campaign_key)';
    await release(sql, `${columns} IN (SELECT * FROM unnest($1::text[], $2::text[], $3::int[]))`, values.slice(0, 3));
    await sql.query(
      `UPDATE campaign_reservations SET state = 'shown', air_at = to_timestamp(shown.ms / 1000)
       FROM unnest($1::text[], $2::text[], $3::int[], $4::float8[]) AS shown (session, break, key, ms)
       WHERE ${columns} = (shown.session, shown.break, shown.key) AND viewer IS NOT NULL`,
      values,
    );
  }

  /** Releases the reservations of the decisions that `batch` replaced. Its own are for a later air time, and stay. */
  async releaseReplaced(sql: Sql, { breakKey, airMs }: ReservationBatch, sessionIds: string[]): Promise<void> {
    const where = 'break_key = $1 AND session_id = ANY($2) AND air_at < $3';
    await release(sql, where, [breakKey, sessionIds, new Date(airMs)]);
  }

  /** Lists the live breaks with open reservations. The query skips along the index, rather than reading every row. */
  async listLiveBreaksWithReservations(): Promise<BreakKey[]> {
    const open = "FROM campaign_reservations WHERE state = 'held' AND release_at IS NULL";
    const rows = await this.database.query<{ key: BreakKey }>(
      `WITH RECURSIVE found (key) AS (
         SELECT min(break_key) ${open}
         UNION ALL SELECT (SELECT min(break_key) ${open} AND break_key > key) FROM found WHERE key IS NOT NULL)
       SELECT key FROM found WHERE key IS NOT NULL`,
    );
    return rows.map(({ key }) => key);
  }

  /** Releases the reservations that were waiting for a live break to be over, and returns their number. */
  releaseLiveBreak(breakKey: BreakKey): Promise<number> {
    return this.database.sqlTransaction((sql) => release(sql, 'release_at IS NULL AND break_key = $1', [breakKey]));
  }

  /** Releases the reservations whose release time has come, and returns their number. */
  releaseDue(nowMs: number): Promise<number> {
    return this.database.sqlTransaction((sql) => release(sql, 'release_at <= $1', [new Date(nowMs)]));
  }

  /** Releases and deletes the reservations of viewers whose data is being erased. */
  eraseSessions(sessionIds: string[]): Promise<void> {
    return this.database.sqlTransaction(async (sql) => {
      await sql.query(
        `SELECT FROM campaigns WHERE key IN (SELECT campaign_key FROM campaign_reservations WHERE session_id = ANY($1))
         ORDER BY key FOR UPDATE`,
        [sessionIds],
      );
      await release(sql, 'session_id = ANY($1)', [sessionIds]);
      await sql.query("DELETE FROM campaign_reservations WHERE session_id = ANY($1) AND state <> 'held'", [sessionIds]);
    });
  }

  /** Deletes all of a campaign's reservations. Call it in the transaction that has deleted the campaign. */
  async deleteForCampaign(transaction: Transaction, campaignKey: number): Promise<void> {
    await transaction.campaignReservation.deleteMany({ where: { campaignKey } });
  }

  /** Deletes a bounded number of the ended reservations that no frequency cap or late impression can need any more. */
  async forgetOld(nowMs: number): Promise<void> {
    await this.database.query(
      `DELETE FROM campaign_reservations WHERE ctid = ANY(ARRAY(
         SELECT ctid FROM campaign_reservations WHERE state <> 'held' AND forget_at <= $1 LIMIT $2 FOR UPDATE SKIP LOCKED))`,
      [new Date(nowMs), ROWS_PER_SWEEP],
    );
  }
}

function distinctCampaignKeys(requests: { campaign: Campaign }[]): number[] {
  return [...new Set(requests.map(({ campaign }) => campaign.key))];
}

/** Locks the requests' campaigns, and returns their present counts by key. A deleted campaign has no entry. */
export async function lockGoalProgress(
  sql: Sql,
  requests: { campaign: Campaign }[],
): Promise<Map<number, GoalProgress>> {
  const rows = await sql.query<GoalProgress>(
    'SELECT key, delivered::float8, reserved::float8 FROM campaigns WHERE key = ANY($1) ORDER BY key FOR UPDATE',
    [distinctCampaignKeys(requests)],
  );
  return new Map(rows.map((row) => [row.key, row]));
}

async function insert(
  sql: Sql,
  { id, breakKey, airMs }: ReservationBatch,
  requests: ReservationRequest[],
): Promise<void> {
  await sql.query(
    `WITH added AS (
       INSERT INTO campaign_reservations (round, break_key, air_at, release_at, session_id, campaign_key, viewer, forget_at)
       SELECT $1, $2, $3, to_timestamp(release_ms / 1000), session_id, campaign_key, viewer, to_timestamp(forget_ms / 1000)
       FROM unnest($4::float8[], $5::text[], $6::int[], $7::text[], $8::float8[])
         AS new (release_ms, session_id, campaign_key, viewer, forget_ms)
       RETURNING campaign_key)
     UPDATE campaigns SET reserved = reserved + count
     FROM (SELECT campaign_key, count(*) FROM added GROUP BY 1) counts WHERE key = campaign_key`,
    [
      id,
      breakKey,
      new Date(airMs),
      requests.map(({ releaseMs }) => releaseMs ?? null),
      requests.map(({ sessionId }) => sessionId),
      requests.map(({ campaign }) => campaign.key),
      requests.map(({ capKey }) => capKey ?? null),
      requests.map(({ campaign, capKey }) => airMs + (capKey ? BEACON_LIFE_MS + longestCapMs(campaign) : 0)),
    ],
  );
}

/**
 * Releases the open reservations that match `where`, gives their places back to the goals, and returns their number.
 */
async function release(sql: Sql, where: string, values: unknown[]): Promise<number> {
  const locked = await sql.query<{ key: number }>(
    `SELECT key FROM campaigns WHERE key IN (SELECT campaign_key FROM campaign_reservations WHERE state = 'held' AND ${where})
     ORDER BY key FOR UPDATE`,
    values,
  );
  if (locked.length === 0) return 0;
  const counts = await sql.query<{ count: number }>(
    `WITH released AS (
       UPDATE campaign_reservations SET state = 'released'
       WHERE state = 'held' AND campaign_key = ANY($${values.length + 1}) AND ${where} RETURNING campaign_key)
     UPDATE campaigns SET reserved = reserved - count
     FROM (SELECT campaign_key, count(*)::int FROM released GROUP BY 1) counts WHERE key = campaign_key RETURNING count`,
    [...values, locked.map(({ key }) => key)],
  );
  return counts.reduce((sum, { count }) => sum + count, 0);
}
