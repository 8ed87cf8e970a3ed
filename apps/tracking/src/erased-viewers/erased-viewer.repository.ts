import { DAY_MS } from '#basics/units';
import { BEACON_LIFE_MS } from '#domain/beacons';
import { MAX_SESSION_MS } from '#domain/sessions';
import type { Database, Sql } from '#platform/database';

const LOCK = "hashtext('erased viewers')";
const DIGEST = "sha256(convert_to(id, 'UTF8'))";
/** Counting queues behind a waiting lock, so this is the longest that an erasure can hold it up. */
const LOCK_TIMEOUT_MS = 500;
const REMEMBER_MS = MAX_SESSION_MS + BEACON_LIFE_MS + DAY_MS;

/** The sessions for which nothing may be stored. No other is erased until this transaction has ended. */
export async function erasedAmong(transaction: Sql, sessionIds: string[]): Promise<Set<string>> {
  await transaction.query(`SELECT pg_advisory_xact_lock_shared(${LOCK})::text`);
  const rows = await transaction.query<{ id: string }>(
    `SELECT id FROM unnest($1::text[]) id WHERE ${DIGEST} IN (SELECT digest FROM erased_viewers)`,
    [sessionIds],
  );
  return new Set(rows.map(({ id }) => id));
}

/** Once this resolves, no replica is storing anything new about these sessions, whatever it has cached. */
export function markErased(database: Database, sessionIds: string[]): Promise<void> {
  return database.sqlTransaction(async (sql) => {
    await sql.query(`SET LOCAL lock_timeout = ${LOCK_TIMEOUT_MS}`);
    await sql.query(`SELECT pg_advisory_xact_lock(${LOCK})`);
    await sql.query(
      `INSERT INTO erased_viewers (digest) SELECT ${DIGEST} FROM unnest($1::text[]) id ON CONFLICT DO NOTHING`,
      [sessionIds],
    );
  });
}

export async function forgetOldErasures(database: Database): Promise<void> {
  await database.erasedViewer.deleteMany({ where: { erasedAt: { lt: new Date(Date.now() - REMEMBER_MS) } } });
}
