import type { Sql } from '#platform/database';
import type { Increment, Counts } from './counts';

const SHARDS = 64;

/**
 * The first shard that no other transaction is writing, ours until we commit. Writers therefore never wait for each
 * other, and a quiet installation only ever uses shard 0. Any writers beyond these share one more.
 */
const FREE_SHARD = `SELECT coalesce((
  SELECT shard FROM generate_series(0, ${SHARDS - 1}) shard
  WHERE pg_try_advisory_xact_lock(hashtext('rollup shards'), shard) LIMIT 1
), ${SHARDS}) AS shard`;

function upsert(table: string, key: string, first: number): string {
  return `INSERT INTO ${table} (${key}, metric, shard, value)
    SELECT id, time, metric, shard, value FROM free,
      unnest($${first}::int[], $${first + 1}::bigint[], $${first + 2}::text[], $${first + 3}::bigint[])
      AS added (id, time, metric, value)
    ORDER BY id, time, metric
    ON CONFLICT (${key}, metric, shard) DO UPDATE SET value = ${table}.value + excluded.value`;
}

const SAVE = `WITH free AS MATERIALIZED (${FREE_SHARD}), seconds AS (${upsert('break_seconds', 'break_id, second', 5)})
  ${upsert('report_counts', 'line_id, period', 1)}`;

function columnsOf(increments: Map<string, Increment>): unknown[] {
  const rows = [...increments.values()];
  return (['id', 'time', 'metric', 'value'] as const).map((column) => rows.map((row) => row[column]));
}

/** Call it last in a transaction, so that the shard is held only until the commit. */
export async function saveTally(transaction: Sql, { byPeriod: counts, bySecond: seconds }: Counts): Promise<void> {
  if (counts.size + seconds.size > 0) await transaction.query(SAVE, [...columnsOf(counts), ...columnsOf(seconds)]);
}
