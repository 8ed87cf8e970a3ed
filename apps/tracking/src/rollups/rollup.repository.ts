import { Injectable } from '@nestjs/common';
import { Database, type Sql } from '#platform/database';
import type { Counts, Increment } from './counts';

const SHARDS = 64;

/**
 * Selects the first shard that no other transaction is writing, and locks it until the commit. Writers therefore do not
 * wait for each other unless every shard is taken, in which case the rest share one extra shard. A quiet installation
 * only ever uses shard 0.
 */
const FREE_SHARD = `SELECT coalesce((
  SELECT shard FROM generate_series(0, ${SHARDS - 1}) shard
  WHERE pg_try_advisory_xact_lock(hashtext('rollup shards'), shard) LIMIT 1
), ${SHARDS}) AS shard`;

/** Builds the statement that adds increments to a table. Their four columns are the parameters from `$first` on. */
function buildUpsert(table: string, key: string, first: number): string {
  return `INSERT INTO ${table} (${key}, metric, shard, value)
    SELECT id, time, metric, shard, value FROM free,
      unnest($${first}::int[], $${first + 1}::bigint[], $${first + 2}::text[], $${first + 3}::bigint[])
      AS added (id, time, metric, value)
    ORDER BY id, time, metric
    ON CONFLICT (${key}, metric, shard) DO UPDATE SET value = ${table}.value + excluded.value`;
}

const ADD_COUNTS = `WITH free AS MATERIALIZED (${FREE_SHARD}),
  seconds AS (${buildUpsert('break_seconds', 'break_id, second', 5)})
  ${buildUpsert('report_counts', 'line_id, period', 1)}`;

function toColumns(increments: Map<string, Increment>): unknown[] {
  const rows = [...increments.values()];
  return (['id', 'time', 'metric', 'value'] as const).map((column) => rows.map((row) => row[column]));
}

/**
 * Writes the rollups. `Counts.byPeriod` goes to `report_counts`, whose `line_id` is the id of a `ReportKey`, and
 * `Counts.bySecond` goes to `break_seconds`. Both tables are sharded, and a total is the sum over its shards.
 */
@Injectable()
export class RollupRepository {
  constructor(private readonly database: Database) {}

  /** Runs `work` in one transaction, for a caller whose own writes must commit with its counts. */
  transaction<Result>(work: (sql: Sql) => Promise<Result>): Promise<Result> {
    return this.database.sqlTransaction(work);
  }

  /** Adds the counts to the rollups. Call it last in a transaction, since it holds a shard until the commit. */
  async add(transaction: Sql, { byPeriod, bySecond }: Counts): Promise<void> {
    if (byPeriod.size + bySecond.size === 0) return;
    await transaction.query(ADD_COUNTS, [...toColumns(byPeriod), ...toColumns(bySecond)]);
  }
}
