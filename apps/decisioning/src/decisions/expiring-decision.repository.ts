import { Injectable } from '@nestjs/common';
import { DAY_MS } from '#basics/units';
import { goodUntilMs, RENEWAL_LEAD_MS } from '#domain/decisions';
import type { Sql } from '#platform/database';
import type { NewDecision } from './new-decision';

/** An attempt that brought nothing better is followed by a pause, which grows by this much each time. */
const BACK_OFF_MS = 2_000;

/**
 * Returns the latest time at which the pod can start with no ad expired, and the earliest time to renew it. `untilMs`
 * is Infinity for a pod that no delay can harm. A pod that missed an ad because it would have expired before the break
 * counts as expiring with that ad.
 */
function renewalTimes({ pod, missedExpiryMs }: NewDecision, airMs: number, nowMs: number) {
  const untilMs = Math.min(goodUntilMs(pod), missedExpiryMs ?? Infinity);
  // A new ad may expire as quickly as this one, so renewal waits until the break is half of this ad's lifetime away.
  return { untilMs, notBeforeMs: Math.max(nowMs + RENEWAL_LEAD_MS, airMs - (untilMs - nowMs) / 2) };
}

export interface RenewalQuery {
  /** Pods that expire before this time are taken, the soonest to expire first. */
  neededMs: number;
  /** A viewer of stitched playlists needs the pod to last this much longer. */
  holdBackMs: number;
  limit: number;
  maxAttempts: number;
}

/**
 * Keeps `expiring_decisions`: the prefetched pods that would lose an ad if their break were late. Storing a decision
 * adds to it and prefetch takes from it, each in its own transaction, so every method is given one.
 */
@Injectable()
export class ExpiringDecisionRepository {
  /** Records when newly stored decisions will expire. A viewer's count of attempts goes on across replacements. */
  async record(
    sql: Sql,
    { breakId, airMs }: { breakId: number; airMs: number },
    decisions: NewDecision[],
    areReplacements: boolean,
  ): Promise<void> {
    const nowMs = Date.now();
    const all = decisions.map((decision) => ({ session: decision.session, ...renewalTimes(decision, airMs, nowMs) }));
    const expiring = all.filter(({ untilMs }) => untilMs < Infinity);
    if (expiring.length > 0) {
      await sql.query(
        `INSERT INTO expiring_decisions (break_id, session_id, day, good_until, not_before)
       SELECT $1, * FROM unnest($2::text[], $3::int[], $4::timestamptz[], $5::timestamptz[]) ORDER BY 2
       ON CONFLICT (break_id, session_id) DO UPDATE SET good_until = excluded.good_until, not_before = excluded.not_before`,
        [
          breakId,
          expiring.map(({ session }) => session.id),
          expiring.map(({ session }) => session.day),
          // A partner may state any expiry, so it is capped at a year, which outlasts every break.
          expiring.map(({ untilMs }) => new Date(Math.min(untilMs, nowMs + 365 * DAY_MS))),
          expiring.map(({ notBeforeMs }) => new Date(notBeforeMs)),
        ],
      );
    }
    const lasting = areReplacements ? all.filter(({ untilMs }) => untilMs === Infinity) : [];
    if (lasting.length > 0) {
      await sql.query('DELETE FROM expiring_decisions WHERE break_id = $1 AND session_id = ANY($2)', [
        breakId,
        lasting.map(({ session }) => session.id),
      ]);
    }
  }

  /**
   * Takes the viewers for whom demand should be asked again, and counts an attempt for each. It removes the rows that
   * it finds of viewers who have been given their pod, or have no attempts left. `rowsFound` counts those too.
   */
  async takeDue(
    sql: Sql,
    breakId: number,
    { neededMs, holdBackMs, limit, maxAttempts }: RenewalQuery,
  ): Promise<{ sessionIds: string[]; rowsFound: number }> {
    const rows = await sql.query<{ id: string; isDone: boolean }>(
      `WITH met AS (
       SELECT session_id, attempts >= $5 OR EXISTS (
         SELECT FROM given_pods given
         WHERE (given.day, given.session_id, given.break_key) = (expiring.day, expiring.session_id, $1::int::text) OFFSET 0
       ) AS done
       FROM expiring_decisions expiring WHERE break_id = $1 AND good_until < $6 AND not_before <= $3
         AND (good_until < $2 OR EXISTS (
           SELECT FROM hls_viewers viewer WHERE (viewer.day, viewer.session_id) = (expiring.day, expiring.session_id) OFFSET 0))
       ORDER BY good_until LIMIT $4 FOR UPDATE SKIP LOCKED
     ), removed AS (
       DELETE FROM expiring_decisions WHERE break_id = $1 AND session_id IN (SELECT session_id FROM met WHERE done)
     ), taken AS (
       UPDATE expiring_decisions
       SET attempts = attempts + 1, not_before = $3::timestamptz + (attempts + 1) * interval '${BACK_OFF_MS} ms'
       WHERE break_id = $1 AND session_id IN (SELECT session_id FROM met WHERE NOT done)
     )
     SELECT session_id AS id, done AS "isDone" FROM met`,
      [breakId, new Date(neededMs), new Date(), limit, maxAttempts, new Date(neededMs + holdBackMs)],
    );
    return { sessionIds: rows.flatMap(({ id, isDone }) => (isDone ? [] : id)), rowsFound: rows.length };
  }

  async hasAny(sql: Sql, breakId: number): Promise<boolean> {
    return (await sql.query('SELECT FROM expiring_decisions WHERE break_id = $1 LIMIT 1', [breakId])).length > 0;
  }

  async deleteForBreak(sql: Sql, breakId: number): Promise<void> {
    await sql.query('DELETE FROM expiring_decisions WHERE break_id = $1', [breakId]);
  }
}
