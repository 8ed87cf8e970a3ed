import { createHash, randomUUID } from 'node:crypto';
import type { Sql } from '#platform/database';

export interface QueuedCall {
  /** The URL is treated as third-party. One that is refused or malformed is still queued, and ends as failed. */
  url: string;
  headers?: Readonly<Record<string, string | undefined>>;
  /** After a redirect to another origin, these replace the headers of the same names. The names are in lower case. */
  redirectHeaders?: Readonly<Record<string, string>>;
  /** A later call with the same key is dropped, whether or not this one has been made yet. */
  dedupeKey?: string;
  /** This text is returned with the call's outcome. */
  tag?: string;
}

/** A `reason` is `http_` and the status, an `OutboundError` code in lower case, or `expired` for a call never tried. */
export type QueuedCallOutcome = { tag: string; delivered: true } | { tag: string; delivered: false; reason: string };

export interface ClaimedCall {
  id: string;
  host: string;
  url: string;
  /** The headers, as JSON. */
  headers: string;
  redirectHeaders: string | null;
  attempts: number;
}

/** A call that goes back to the table. It has no `failure` if it was not tried. */
export interface PostponedCall {
  id: string;
  delayMs: number;
  failure?: string;
}

/** A call that leaves the table. It has no `failure` if it was delivered. */
export interface FinishedCall {
  id: string;
  failure?: string;
}

export type CallTable = 'exchange_calls' | 'tracking_calls';

const MAX_HOST_LENGTH = 260;
const MS = "interval '1 millisecond'";

function hostOf(url: string): string {
  try {
    return new URL(url).host.slice(0, MAX_HOST_LENGTH);
  } catch {
    return '';
  }
}

const digest = (key: string): string => createHash('sha256').update(key).digest('hex').slice(0, 32);

const toOutcome = ({ tag, reason }: { tag: string; reason: string | null }): QueuedCallOutcome =>
  reason === null ? { tag, delivered: true } : { tag, delivered: false, reason };

/**
 * Runs one worker's queries on a queue's table. A lease is `due_at` moved into the future, so a dead worker's calls
 * fall due again.
 */
export class CallRepository {
  private readonly worker = randomUUID();

  constructor(
    private readonly table: CallTable,
    private readonly times: { leaseMs: number; giveUpAfterMs: number; rememberKeysMs: number },
  ) {}

  /** Inserts the calls whose dedupe keys have not been seen, and returns how many there were. */
  async insert(sql: Sql, calls: readonly QueuedCall[]): Promise<number> {
    const seen = new Set<string>();
    const distinct = calls.filter(({ dedupeKey: key }) => key === undefined || (!seen.has(key) && seen.add(key)));
    // Keys go in sorted, so that two transactions with some of the same keys cannot deadlock.
    const [row] = await sql.query<{ count: number }>(
      `WITH input AS (
         SELECT * FROM unnest($1::text[], $2::text[], $3::text[], $4::text[], $5::uuid[], $8::text[])
           AS t(host, url, headers, tag, key, redirect_headers)
       ), fresh AS (
         INSERT INTO ${this.table}_keys (key, expires_at)
         SELECT key, now() + $6::float8 * ${MS} FROM input WHERE key IS NOT NULL ORDER BY key
         ON CONFLICT DO NOTHING RETURNING key
       ), added AS (
         INSERT INTO ${this.table} (host, url, headers, redirect_headers, tag, expires_at)
         SELECT host, url, headers, redirect_headers, tag, now() + $7::float8 * ${MS} FROM input
         WHERE key IS NULL OR key IN (SELECT key FROM fresh) RETURNING 1
       ) SELECT count(*)::int AS count FROM added`,
      [
        distinct.map(({ url }) => hostOf(url)),
        distinct.map(({ url }) => url.replaceAll('\0', '%00')),
        distinct.map(({ headers = {} }) => JSON.stringify(headers)),
        distinct.map(({ tag = '' }) => tag),
        distinct.map(({ dedupeKey }) => (dedupeKey === undefined ? null : digest(dedupeKey))),
        this.times.rememberKeysMs,
        this.times.giveUpAfterMs,
        distinct.map(({ redirectHeaders }) => (redirectHeaders ? JSON.stringify(redirectHeaders) : null)),
      ],
    );
    return row?.count ?? 0;
  }

  /**
   * Leases the oldest due calls of each host, as many as `room` gives it. The index is read by skipping from host to
   * host, so one host's backlog costs the others nothing.
   */
  claim(sql: Sql, room: { byHost: Record<string, number>; otherwise: number; total: number }): Promise<ClaimedCall[]> {
    return sql.query<ClaimedCall>(
      `WITH RECURSIVE hosts AS (
         (SELECT host, due_at FROM ${this.table} ORDER BY host, due_at LIMIT 1)
         UNION ALL
         SELECT next.* FROM hosts, LATERAL (
           SELECT host, due_at FROM ${this.table} WHERE host > hosts.host ORDER BY host, due_at LIMIT 1
         ) next
       )
       UPDATE ${this.table} SET worker = $1, due_at = now() + $2::float8 * ${MS}
       WHERE id = ANY (ARRAY(
         SELECT due.id FROM (SELECT host FROM hosts WHERE due_at <= now() ORDER BY random()) ready, LATERAL (
           SELECT id FROM ${this.table} WHERE host = ready.host AND due_at <= now() AND expires_at > now()
           ORDER BY due_at LIMIT coalesce(($3::jsonb ->> ready.host)::int, $4) FOR UPDATE SKIP LOCKED
         ) due LIMIT $5
       ))
       RETURNING id::text, host, url, headers, redirect_headers AS "redirectHeaders", attempts`,
      [this.worker, this.times.leaseMs, JSON.stringify(room.byHost), room.otherwise, room.total],
    );
  }

  /** Extends the leases that this worker still holds, and returns the ids of those calls. */
  async renew(sql: Sql, ids: string[]): Promise<string[]> {
    const rows = await sql.query<{ id: string }>(
      `UPDATE ${this.table} SET due_at = now() + $2::float8 * ${MS}
       WHERE id = ANY ($3::bigint[]) AND worker = $1 RETURNING id::text`,
      [this.worker, this.times.leaseMs, ids],
    );
    return rows.map(({ id }) => id);
  }

  async postpone(sql: Sql, calls: PostponedCall[]): Promise<void> {
    if (calls.length === 0) return;
    await sql.query(
      `UPDATE ${this.table} call SET worker = NULL, due_at = least(now() + delay * ${MS}, expires_at),
         attempts = attempts + (failure IS NOT NULL)::int, last_failure = coalesce(failure, last_failure)
       FROM unnest($2::bigint[], $3::float8[], $4::text[]) AS t(id, delay, failure)
       WHERE call.id = t.id AND call.id = ANY ($2::bigint[]) AND worker = $1`,
      [this.worker, calls.map(({ id }) => id), calls.map(({ delayMs }) => delayMs), calls.map(failureOf)],
    );
  }

  /**
   * Deletes finished calls and returns their outcomes. A row is deleted once, so it has one outcome. A delivered call
   * counts even if this worker has lost its lease.
   */
  async finish(sql: Sql, calls: FinishedCall[]): Promise<QueuedCallOutcome[]> {
    if (calls.length === 0) return [];
    const rows = await sql.query<{ tag: string; reason: string | null }>(
      `DELETE FROM ${this.table} call USING unnest($2::bigint[], $3::text[]) AS t(id, reason)
       WHERE call.id = t.id AND call.id = ANY ($2::bigint[]) AND (reason IS NULL OR worker = $1::uuid)
       RETURNING tag, reason`,
      [this.worker, calls.map(({ id }) => id), calls.map(failureOf)],
    );
    return rows.map(toOutcome);
  }

  /** Gives up on calls that are past their time and that no worker holds. */
  async expire(sql: Sql, limit: number): Promise<QueuedCallOutcome[]> {
    const rows = await sql.query<{ tag: string; reason: string }>(
      `DELETE FROM ${this.table} WHERE id = ANY (ARRAY(
         SELECT id FROM ${this.table} WHERE expires_at <= now() AND due_at <= now()
         ORDER BY expires_at LIMIT $1 FOR UPDATE SKIP LOCKED
       )) RETURNING tag, coalesce(last_failure, 'expired') AS reason`,
      [limit],
    );
    return rows.map(toOutcome);
  }

  /** Deletes up to `limit` expired dedupe keys, and returns how many it deleted. */
  async forgetKeys(sql: Sql, limit: number): Promise<number> {
    const rows = await sql.query(
      `DELETE FROM ${this.table}_keys WHERE ctid = ANY (ARRAY(
         SELECT ctid FROM ${this.table}_keys WHERE expires_at <= now() ORDER BY expires_at LIMIT $1 FOR UPDATE SKIP LOCKED
       )) RETURNING 1`,
      [limit],
    );
    return rows.length;
  }
}

function failureOf({ failure }: FinishedCall): string | null {
  return failure ?? null;
}
