import { Injectable } from '@nestjs/common';
import { BEACON_LIFE_MS } from '#domain/beacons';
import type { BreakKey } from '#domain/breaks';
import { type Campaign, type Exclusion, goalExclusion, longestCapMs } from '#domain/campaigns';
import { Database, type Sql } from '#platform/database';
import { type Exposure, FrequencyHistory, type ReservationRequest } from './frequency-history';

const ROWS_PER_SWEEP = 20_000;

/** The break that one round of deciding reserves for. */
export interface ReservationBatch {
  round: string;
  breakKey: BreakKey;
  airMs: number;
}

/** With no `releaseMs` it is for a live break, whose own state says when. */
export type Hold = ReservationRequest & { releaseMs?: number };

const DELETED: Exclusion = { reason: 'paused', detail: 'it has been deleted' };

const keysOf = (claims: ReservationRequest[]): number[] => [...new Set(claims.map(({ campaign }) => campaign.key))];

/**
 * Ends the held reservations that match a condition, and gives their number. Like every change to reservations, it
 * first locks their campaigns in order of key.
 */
export async function release(sql: Sql, where: string, values: unknown[]): Promise<number> {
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

/** Holds goals and frequency caps across replicas. Each call costs a few statements, however many viewers it is for. */
@Injectable()
export class ReservationRepository {
  constructor(private readonly database: Database) {}

  async history(claims: ReservationRequest[], sql: Sql = this.database): Promise<FrequencyHistory> {
    const capped = claims.filter(({ viewer }) => viewer !== undefined);
    if (capped.length === 0) return new FrequencyHistory([]);
    const exposures = await sql.query<Exposure>(
      `SELECT campaign_key AS "campaignKey", viewer, session_id AS "sessionId", break_key AS "breakKey",
         (extract(epoch FROM max(air_at)) * 1000)::float8 AS "airMs"
       FROM campaign_reservations WHERE viewer = ANY($1) AND campaign_key = ANY($2) AND state <> 'released'
       GROUP BY campaign_key, viewer, session_id, break_key`,
      [[...new Set(capped.map(({ viewer }) => viewer))], keysOf(capped)],
    );
    return new FrequencyHistory(exposures);
  }

  /** For each claim in order, why it was refused, or nothing if it is now reserved. */
  reserve(airing: ReservationBatch, claims: Hold[]): Promise<(Exclusion | undefined)[]> {
    return this.database.sqlTransaction(async (sql) => {
      const rows = await sql.query<Pick<Campaign, 'key' | 'delivered' | 'reserved'>>(
        'SELECT key, delivered::float8, reserved::float8 FROM campaigns WHERE key = ANY($1) ORDER BY key FOR UPDATE',
        [keysOf(claims)],
      );
      const progress = new Map(rows.map((row) => [row.key, row]));
      const history = await this.history(claims, sql);

      const refusals = claims.map((claim) => {
        const { campaign, viewer, sessionId } = claim;
        const latest = progress.get(campaign.key);
        if (!latest) return DELETED;
        const refusal = history.capReached(claim, airing) ?? goalExclusion({ ...campaign, ...latest }, airing.airMs);
        if (refusal) return refusal;
        latest.reserved++;
        if (viewer !== undefined) history.add({ ...airing, campaignKey: campaign.key, viewer, sessionId });
        return undefined;
      });
      const granted = claims.filter((_, index) => !refusals[index]);
      if (granted.length > 0) await insert(sql, airing, granted);
      return refusals;
    });
  }

  /** For ads that are in no stored pod after all. They can never be shown, so no trace of the viewer is kept. */
  async giveBack(sql: Sql, { round, breakKey }: ReservationBatch, claims: ReservationRequest[]): Promise<void> {
    const where =
      'round = $1 AND break_key = $2 AND (session_id, campaign_key) IN (SELECT * FROM unnest($3::text[], $4::int[]))';
    const sessionIds = claims.map(({ sessionId }) => sessionId);
    const values = [round, breakKey, sessionIds, claims.map(({ campaign }) => campaign.key)];
    if ((await release(sql, where, values)) === 0) return;
    await sql.query(`DELETE FROM campaign_reservations WHERE state = 'released' AND ${where}`, values);
  }

  /** It hops along the index from one break to the next, rather than reading every reservation. */
  async listLiveBreaksWithReservations(): Promise<BreakKey[]> {
    const held = "FROM campaign_reservations WHERE state = 'held' AND release_at IS NULL";
    const rows = await this.database.query<{ key: BreakKey }>(
      `WITH RECURSIVE found (key) AS (
         SELECT min(break_key) ${held}
         UNION ALL SELECT (SELECT min(break_key) ${held} AND break_key > key) FROM found WHERE key IS NOT NULL)
       SELECT key FROM found WHERE key IS NOT NULL`,
    );
    return rows.map(({ key }) => key);
  }

  releaseLiveBreak(breakKey: BreakKey): Promise<number> {
    return this.database.sqlTransaction((sql) => release(sql, 'release_at IS NULL AND break_key = $1', [breakKey]));
  }

  releaseDue(nowMs: number): Promise<number> {
    return this.database.sqlTransaction((sql) => release(sql, 'release_at <= $1', [new Date(nowMs)]));
  }

  erase(sessionIds: string[]): Promise<void> {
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

  async forgetOld(nowMs: number): Promise<void> {
    await this.database.query(
      `DELETE FROM campaign_reservations WHERE ctid = ANY(ARRAY(
         SELECT ctid FROM campaign_reservations WHERE state <> 'held' AND forget_at <= $1 LIMIT $2 FOR UPDATE SKIP LOCKED))`,
      [new Date(nowMs), ROWS_PER_SWEEP],
    );
  }
}

async function insert(sql: Sql, { round, breakKey, airMs }: ReservationBatch, claims: Hold[]): Promise<void> {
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
      round,
      breakKey,
      new Date(airMs),
      claims.map(({ releaseMs }) => releaseMs ?? null),
      claims.map(({ sessionId }) => sessionId),
      claims.map(({ campaign }) => campaign.key),
      claims.map(({ viewer }) => viewer ?? null),
      claims.map(({ campaign, viewer }) => airMs + (viewer ? BEACON_LIFE_MS + longestCapMs(campaign) : 0)),
    ],
  );
}
