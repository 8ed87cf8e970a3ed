import { Injectable } from '@nestjs/common';
import { setTimeout as sleep } from 'node:timers/promises';
import { escapeIdentifier } from 'pg';
import { Database, type Sql } from './database';

const MAX_DAYS_AT_ONCE = 400;
const LOCK_NOT_AVAILABLE = '55P03';
/** Traffic queues behind a waiting lock, so this is the longest that upkeep can hold it up. */
const LOCK_TIMEOUT_MS = 100;
const ATTEMPTS = 5;

const isLockTimeout = (error: unknown): boolean => (error as { code?: string }).code === LOCK_NOT_AVAILABLE;
const partitionName = (table: string, day: number): string => escapeIdentifier(`${table}_d${day}`);

/** Creates and drops the partitions of `PARTITION BY LIST (day)` tables. Any number of replicas may do so at once. */
@Injectable()
export class DayPartitionManager {
  constructor(private readonly database: Database) {}

  /** Makes the partitions that are missing from `fromDay` to `toDay`, both included. */
  async ensure(table: string, fromDay: number, toDay: number): Promise<void> {
    if (!Number.isInteger(fromDay) || !Number.isInteger(toDay) || toDay - fromDay >= MAX_DAYS_AT_ONCE) {
      throw new RangeError(`Partitions are made for whole days, at most ${MAX_DAYS_AT_ONCE} at once`);
    }
    const existing = await listDays(this.database, table);
    for (let day = fromDay; day <= toDay; day++) {
      if (!existing.includes(day)) await this.alter(table, (sql) => attach(sql, table, day));
    }
  }

  /** Drops the partitions before `day` and returns their days. While the table is busy, they wait for a later call. */
  async dropBefore(table: string, day: number): Promise<number[]> {
    const dropped: number[] = [];
    for (const old of (await listDays(this.database, table)).filter((existing) => existing < day)) {
      try {
        await this.alter(table, (sql) => sql.query(`DROP TABLE IF EXISTS ${partitionName(table, old)}`));
      } catch (error) {
        if (isLockTimeout(error)) break;
        throw error;
      }
      dropped.push(old);
    }
    return dropped;
  }

  private async alter(table: string, change: (sql: Sql) => Promise<unknown>): Promise<void> {
    for (let attempt = 1; ; attempt++) {
      try {
        await this.database.sqlTransaction(async (sql) => {
          await sql.query('SELECT pg_advisory_xact_lock(hashtext($1))', [`partitions of ${table}`]);
          await sql.query(`SET LOCAL lock_timeout = ${LOCK_TIMEOUT_MS}`);
          await change(sql);
        });
        return;
      } catch (error) {
        if (!isLockTimeout(error) || attempt === ATTEMPTS) throw error;
        await sleep(LOCK_TIMEOUT_MS * attempt);
      }
    }
  }
}

async function listDays(sql: Sql, table: string): Promise<number[]> {
  const rows = await sql.query<{ day: number }>(
    `SELECT substring(relname FROM '_d(-?\\d+)$')::int AS day
     FROM pg_inherits JOIN pg_class ON pg_class.oid = inhrelid
     WHERE inhparent = $1::regclass AND relname ~ '_d-?\\d+$' ORDER BY day`,
    [escapeIdentifier(table)],
  );
  return rows.map(({ day }) => day);
}

/** Attaching lets reads and writes go on, whereas `CREATE TABLE ... PARTITION OF` would lock them out. */
async function attach(sql: Sql, table: string, day: number): Promise<void> {
  if ((await listDays(sql, table)).includes(day)) return;
  const [parent, partition] = [escapeIdentifier(table), partitionName(table, day)];
  await sql.query(`CREATE TABLE ${partition} (LIKE ${parent} INCLUDING ALL EXCLUDING IDENTITY EXCLUDING INDEXES)`);
  await sql.query(`ALTER TABLE ${parent} ATTACH PARTITION ${partition} FOR VALUES IN (${day})`);
}
