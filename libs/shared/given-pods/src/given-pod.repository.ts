import { Injectable } from '@nestjs/common';
import { groupBy } from '#basics/collections';
import type { BreakKey } from '#domain/breaks';
import {
  type Cut,
  cutTotals,
  type DecisionKey,
  decisionKeyText,
  givenTotals,
  type Giving,
  type HlsPod,
  lateBidResults,
  parseStoredPod,
  type StoredGivenPod,
} from '#domain/decisions';
import { envelope, type GivenTotals } from '#domain/events';
import { parseSessionId, type SessionRef } from '#domain/sessions';
import { Outbox } from '#platform/bus';
import { Database, type Sql } from '#platform/database';
import { lockPodsShared } from './pod-lock.repository';

type Row = DecisionKey & { pod: string; laterHls: string | null; cut: string | null };

const KEY = 'session_id AS "sessionId", break_key AS "breakKey"';
const COLUMNS = `${KEY}, pod, later_hls AS "laterHls", cut`;

const dayOfSession = ({ sessionId }: DecisionKey): number => parseSessionId(sessionId)?.day ?? 0;

export interface GivenPodWrite extends Giving {
  /** If true, the pod is stored only if its decision has not been replaced. */
  checksDecision: boolean;
}

/** The result of a write. `stored` is absent if the session has been erased or the decision replaced. */
export interface GivenPodWriteResult {
  stored?: StoredGivenPod;
  isNew: boolean;
}

/** Reads and writes `given_pods`. Each write commits together with the events that report it. */
@Injectable()
export class GivenPodRepository {
  constructor(
    private readonly database: Database,
    private readonly outbox: Outbox,
  ) {}

  /** Returns each session's pods by break key. */
  async ofSessions(refs: SessionRef[]): Promise<Map<BreakKey, StoredGivenPod>[]> {
    const rows = await this.database.query<Row>(
      `SELECT ${COLUMNS} FROM given_pods WHERE day = ANY($1) AND session_id = ANY($2)`,
      [[...new Set(refs.map(({ day }) => day))], refs.map(({ id }) => id)],
    );
    const bySession = groupBy(rows, ({ sessionId }) => sessionId);
    return refs.map(({ id }) => new Map(bySession.get(id)?.map((row) => [row.breakKey, parseStoredPod(row)])));
  }

  /** Returns the pods that exist for these keys, by `decisionKeyText`. */
  async find(keys: DecisionKey[], sql: Sql = this.database): Promise<Map<string, StoredGivenPod>> {
    if (keys.length === 0) return new Map();
    const days = keys.map(dayOfSession);
    const rows = await sql.query<Row>(
      `SELECT found.* FROM unnest($1::int[], $2::text[], $3::text[]) AS wanted (day, session_id, break_key),
       LATERAL (
         SELECT ${COLUMNS} FROM given_pods
         WHERE day = ANY($4) AND (day, session_id, break_key) = (wanted.day, wanted.session_id, wanted.break_key) LIMIT 1
       ) found`,
      [days, keys.map(({ sessionId }) => sessionId), keys.map(({ breakKey }) => breakKey), [...new Set(days)]],
    );
    return new Map(rows.map((row) => [decisionKeyText(row), parseStoredPod(row)]));
  }

  /** Stores pods. If a viewer already has one for the break, that one is kept and returned. */
  insert(writes: GivenPodWrite[]): Promise<{ results: GivenPodWriteResult[]; totals: GivenTotals[] }> {
    const keys = writes.map(decisionKeyText);
    const distinct = new Map<string, GivenPodWrite>();
    writes.forEach((write, index) => distinct.has(keys[index] as string) || distinct.set(keys[index] as string, write));

    return this.outbox.sqlTransaction(async (sql, emit) => {
      await lockPodsShared(
        sql,
        writes.map(({ channel }) => channel.id),
      );
      const fresh = new Set(
        (await insertNew(sql, [...distinct.values()])).map((key) => distinct.get(key) as GivenPodWrite),
      );
      const earlier = await this.find(
        writes.filter((write) => !fresh.has(write)),
        sql,
      );

      const totals = givenTotals([...fresh]);
      if (totals[0]) emit(envelope('pods.given', writes[0]?.sessionId ?? '', { totals }));
      for (const event of lateBidResults([...fresh])) emit(event);

      const results = writes.map((write, index): GivenPodWriteResult => {
        if (!fresh.has(write)) return { stored: earlier.get(keys[index] as string), isNew: false };
        const { pod } = write;
        return { stored: { first: pod, hls: pod.format === 'hls' ? (pod as HlsPod) : undefined }, isNew: true };
      });
      return { results, totals };
    });
  }

  /** Records the part of each pod that played. A pod is cut only once, and not at all if it was first given as VAST. */
  cut(cuts: Cut[]): Promise<GivenTotals[]> {
    const byKey = new Map(cuts.map((cut) => [decisionKeyText(cut), cut]));
    const rows = [...byKey].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, cut]) => cut);
    const days = rows.map(dayOfSession);
    return this.outbox.sqlTransaction(async (sql, emit) => {
      const changed = await sql.query<DecisionKey>(
        `UPDATE given_pods SET cut = new.cut
         FROM unnest($1::int[], $2::text[], $3::text[], $4::text[]) AS new (day, id, key, cut)
         WHERE given_pods.day = ANY($1) AND session_id = ANY($2)
           AND (given_pods.day, session_id, break_key) = (new.day, new.id, new.key)
           AND given_pods.cut IS NULL AND later_hls IS NULL
         RETURNING ${KEY}`,
        [
          days,
          rows.map(({ sessionId }) => sessionId),
          rows.map(({ breakKey }) => breakKey),
          rows.map(({ cut }) => JSON.stringify(cut)),
        ],
      );
      const totals = cutTotals(changed.flatMap((key) => byKey.get(decisionKeyText(key)) ?? []));
      if (totals[0]) emit(envelope('pods.given', rows[0]?.sessionId ?? '', { totals }));
      return totals;
    });
  }

  /** Sets the HLS form of a pod that was first given as VAST, unless it has one. Returns undefined if it was erased. */
  async addHls(key: DecisionKey, hls: HlsPod): Promise<HlsPod | undefined> {
    const [row] = await this.database.query<Row>(
      `UPDATE given_pods SET later_hls = coalesce(later_hls, $4)
       WHERE day = $1 AND session_id = $2 AND break_key = $3 RETURNING ${COLUMNS}`,
      [dayOfSession(key), key.sessionId, key.breakKey, JSON.stringify(hls)],
    );
    return row && parseStoredPod(row).hls;
  }
}

/** Returns the `decisionKeyText` of each row that it added. */
async function insertNew(sql: Sql, writes: GivenPodWrite[]): Promise<string[]> {
  const days = writes.map(dayOfSession);
  // Rows go in key order, so that two replicas with the same viewers cannot deadlock. JSON holds no raw line break.
  const rows = await sql.query<DecisionKey>(
    `INSERT INTO given_pods (day, session_id, break_key, pod)
     SELECT day, session_id, break_key, pod
     FROM unnest($1::int[], $2::text[] COLLATE "C", $3::text[] COLLATE "C", string_to_array($4, E'\\n'),
         $5::timestamptz[], $7::bool[]) AS new (day, session_id, break_key, pod, decided_at, is_undecided)
     WHERE (is_undecided OR EXISTS (
         SELECT FROM sessions WHERE day = ANY($6) AND (day, id) = (new.day, new.session_id) OFFSET 0))
       AND (decided_at IS NULL OR decided_at = (
         SELECT decided_at FROM decisions
         WHERE day = ANY($6) AND (day, break_key, session_id) = (new.day, new.break_key, new.session_id)))
     ORDER BY 1, 2, 3 ON CONFLICT DO NOTHING RETURNING ${KEY}`,
    [
      days,
      writes.map(({ sessionId }) => sessionId),
      writes.map(({ breakKey }) => breakKey),
      writes.map(({ pod }) => JSON.stringify(pod)).join('\n'),
      writes.map(({ checksDecision, decision }) => (checksDecision && decision ? new Date(decision.decidedMs) : null)),
      [...new Set(days)],
      // While decisioning is down, a viewer plays on with no stored session.
      writes.map(({ decision }) => !decision),
    ],
  );
  return rows.map(decisionKeyText);
}
