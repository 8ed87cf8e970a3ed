import { Injectable } from '@nestjs/common';
import { Database, type Sql } from '#platform/database';

/** Transactions that store data about viewers share this advisory lock, and an erasure takes it exclusively. */
const LOCK = "hashtext('erased viewers')";
const DIGEST = "sha256(convert_to(id, 'UTF8'))";
/** Counting queues behind a waiting lock, so this is the longest that an erasure can hold it up. */
const LOCK_TIMEOUT_MS = 500;

/** Reads and writes `erased_viewers`, which holds a hash of each erased session's id and never the id itself. */
@Injectable()
export class ErasedViewerRepository {
  constructor(private readonly database: Database) {}

  /**
   * Returns those of the sessions that have been erased, for which nothing may be stored. It takes the shared lock, so
   * no other session can be erased until the transaction has ended.
   */
  async lockAndFindErased(transaction: Sql, sessionIds: string[]): Promise<Set<string>> {
    await transaction.query(`SELECT pg_advisory_xact_lock_shared(${LOCK})::text`);
    const rows = await transaction.query<{ id: string }>(
      `SELECT id FROM unnest($1::text[]) id WHERE ${DIGEST} IN (SELECT digest FROM erased_viewers)`,
      [sessionIds],
    );
    return new Set(rows.map(({ id }) => id));
  }

  /**
   * Records the sessions as erased. Once it resolves, no replica stores anything new about them, whatever it has
   * cached.
   */
  markErased(sessionIds: string[]): Promise<void> {
    return this.database.sqlTransaction(async (sql) => {
      await sql.query(`SET LOCAL lock_timeout = ${LOCK_TIMEOUT_MS}`);
      await sql.query(`SELECT pg_advisory_xact_lock(${LOCK})`);
      await sql.query(
        `INSERT INTO erased_viewers (digest) SELECT ${DIGEST} FROM unnest($1::text[]) id ON CONFLICT DO NOTHING`,
        [sessionIds],
      );
    });
  }

  async deleteErasedBefore(time: Date): Promise<void> {
    await this.database.erasedViewer.deleteMany({ where: { erasedAt: { lt: time } } });
  }
}
