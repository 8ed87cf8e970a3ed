import { Injectable } from '@nestjs/common';
import type { LiveBreak } from '#domain/breaks';
import type { Channel } from '#domain/channels';
import { type Emit, Outbox } from '#platform/bus';
import { Database, type Sql } from '#platform/database';
import { audienceFilter } from '#shared/read-models';
import { ExpiringDecisionRepository, type RenewalQuery } from '../decisions/expiring-decision.repository';
import type { Pace } from './pacing';

/** The progress of a break's prefetch, once its window has opened. It is stored as JSON in the plan's row. */
export interface PrefetchProgress {
  openedMs: number;
  /** Sessions up to `lastSeq` are in the plan; those up to `cursor` have been issued. */
  cursor: number;
  lastSeq: number;
  audience: number;
  issued: number;
  pace: Pace;
  /** Set once every viewer has been issued. The plan stays due for as long as decisions may need renewing. */
  isFinished?: boolean;
  /** No more decisions are renewed before this time, which holds renewals to their pace. */
  renewFromMs?: number;
}

interface PrefetchPlan {
  breakId: number;
  /** When the pacer is to take the plan's next turn. It is unset once the plan has ended. */
  dueMs?: number;
  progress?: PrefetchProgress;
}

const toProgress = (stored: unknown): PrefetchProgress | undefined =>
  (stored as Partial<PrefetchProgress>).openedMs === undefined ? undefined : (stored as PrefetchProgress);

/** A plan's queries, inside the transaction that holds its lock. */
export class LockedPlan {
  constructor(
    private readonly sql: Sql,
    private readonly expiring: ExpiringDecisionRepository,
    readonly emit: Emit,
    readonly breakId: number,
    readonly progress: PrefetchProgress | undefined,
    /** How many viewers are waiting for a retry. */
    readonly retries: number,
  ) {}

  /** Counts the audience's sessions that are newer than `seq`, and returns the sequence number of the newest. */
  async countJoinedSince(channel: Channel, seq: number, nowMs: number): Promise<{ count: number; lastSeq: number }> {
    const { where, values } = audienceFilter(channel, nowMs);
    const [row] = await this.sql.query<{ count: number; lastSeq: number | null }>(
      `SELECT count(*)::int AS count, max(seq)::float8 AS "lastSeq" FROM sessions WHERE ${where} AND seq > $5`,
      [...values, seq],
    );
    return { count: row?.count ?? 0, lastSeq: row?.lastSeq ?? seq };
  }

  /** Returns the audience's next sessions after the cursor, in the order in which they were opened. */
  nextSessions(channel: Channel, { cursor, lastSeq }: PrefetchProgress, limit: number, nowMs: number) {
    const { where, values } = audienceFilter(channel, nowMs);
    // The range is bounded on both sides, so that a query plan made from stale statistics still reads few rows.
    return this.sql.query<{ id: string; position: number }>(
      `SELECT id, seq::float8 AS position FROM sessions WHERE ${where} AND seq > $5 AND seq <= $6 ORDER BY seq LIMIT $7`,
      [...values, cursor, lastSeq, limit],
    );
  }

  async takeRetries(limit: number): Promise<string[]> {
    const rows = await this.sql.query<{ id: string }>(
      `DELETE FROM prefetch_retries WHERE break_id = $1 AND session_id IN (
         SELECT session_id FROM prefetch_retries WHERE break_id = $1 LIMIT $2)
       RETURNING session_id AS id`,
      [this.breakId, limit],
    );
    return rows.map(({ id }) => id);
  }

  async save({ dueMs, progress }: Omit<PrefetchPlan, 'breakId'>): Promise<void> {
    await this.sql.query('UPDATE prefetch_plans SET due_at = $2, progress = $3 WHERE break_id = $1', [
      this.breakId,
      dueMs === undefined ? null : new Date(dueMs),
      JSON.stringify(progress ?? {}),
    ]);
  }

  takeExpiring(query: RenewalQuery) {
    return this.expiring.takeDue(this.sql, this.breakId, query);
  }

  hasExpiring(): Promise<boolean> {
    return this.expiring.hasAny(this.sql, this.breakId);
  }

  /** Ends the plan, and deletes its pending renewals and retries. */
  async end(progress: PrefetchProgress | undefined): Promise<void> {
    await this.expiring.deleteForBreak(this.sql, this.breakId);
    await this.sql.query('DELETE FROM prefetch_retries WHERE break_id = $1', [this.breakId]);
    await this.save({ progress });
  }
}

/** Stores each break's prefetch plan: when the pacer's next turn is due, and how far through the audience it is. */
@Injectable()
export class PrefetchPlanRepository {
  constructor(
    private readonly database: Database,
    private readonly outbox: Outbox,
    private readonly expiring: ExpiringDecisionRepository,
  ) {}

  /** Makes the break's plan, or has the pacer look again at one that is not finished. */
  async schedule({ id, channelId }: LiveBreak): Promise<void> {
    await this.database.query(
      `INSERT INTO prefetch_plans AS plan (break_id, channel_id, due_at) VALUES ($1, $2, $3)
       ON CONFLICT (break_id) DO UPDATE SET due_at = $3 WHERE plan.due_at > $3`,
      [id, channelId, new Date()],
    );
  }

  /** Makes the channel's waiting plans due now. */
  async rescheduleChannel(channelId: number): Promise<void> {
    const now = new Date();
    await this.database.prefetchPlan.updateMany({ where: { channelId, dueAt: { gt: now } }, data: { dueAt: now } });
  }

  /** Queues viewers for a retry. It also makes the plan due, since that may have ended while they were in flight. */
  async addRetries(breakId: number, sessionIds: string[]): Promise<void> {
    await this.database.sqlTransaction(async (sql) => {
      await sql.query('UPDATE prefetch_plans SET due_at = least(due_at, $2) WHERE break_id = $1', [
        breakId,
        new Date(),
      ]);
      await sql.query('INSERT INTO prefetch_retries SELECT $1, unnest($2::text[]) ON CONFLICT DO NOTHING', [
        breakId,
        sessionIds,
      ]);
    });
  }

  listDueBy(timeMs: number): Promise<{ breakId: number; dueMs: number }[]> {
    return this.database.query(
      `SELECT break_id AS "breakId", (extract(epoch FROM due_at) * 1000)::float8 AS "dueMs"
       FROM prefetch_plans WHERE due_at <= $1 ORDER BY due_at LIMIT 1000`,
      [new Date(timeMs)],
    );
  }

  async find(breakId: number): Promise<PrefetchPlan | undefined> {
    const row = await this.database.prefetchPlan.findUnique({ where: { breakId } });
    return row ? { breakId, dueMs: row.dueAt?.getTime(), progress: toProgress(row.progress) } : undefined;
  }

  /** Locks the plan and runs `work`. Does nothing if another replica has the lock, or has just taken the turn. */
  lockIfDue(breakId: number, work: (plan: LockedPlan) => Promise<void>): Promise<void> {
    return this.outbox.sqlTransaction(async (sql, emit) => {
      const [row] = await sql.query<{ progress: unknown }>(
        'SELECT progress FROM prefetch_plans WHERE break_id = $1 AND due_at <= $2 FOR UPDATE SKIP LOCKED',
        [breakId, new Date()],
      );
      if (!row) return;
      const [waiting] = await sql.query<{ count: number }>(
        'SELECT count(*)::int AS count FROM prefetch_retries WHERE break_id = $1',
        [breakId],
      );
      await work(new LockedPlan(sql, this.expiring, emit, breakId, toProgress(row.progress), waiting?.count ?? 0));
    });
  }

  /** Deletes ended plans. A plan's age counts from its window's opening, or from its creation if that never opened. */
  async forgetFinishedBefore(timeMs: number): Promise<void> {
    await this.database.query(
      `DELETE FROM prefetch_plans WHERE due_at IS NULL
       AND coalesce(to_timestamp((progress->>'openedMs')::float8 / 1000), created_at) < $1`,
      [new Date(timeMs)],
    );
    // A batch that was waiting for demand when its plan ended leaves these rows behind.
    await this.database.query(
      'DELETE FROM expiring_decisions WHERE break_id NOT IN (SELECT break_id FROM prefetch_plans WHERE due_at IS NOT NULL)',
    );
  }

  async countRemainingViewers(): Promise<number> {
    const [row] = await this.database.query<{ viewers: number | null }>(
      `SELECT sum((progress->>'audience')::int - (progress->>'issued')::int)::int AS viewers
       FROM prefetch_plans WHERE due_at IS NOT NULL`,
    );
    return row?.viewers ?? 0;
  }
}
