import type { Sql } from '#database';

const LOCK = "hashtext('erased sessions'), $1::int";

/** No session of the channel is erased until this transaction has ended. */
export async function holdOffErasure(transaction: Sql, channelId: number): Promise<void> {
  await transaction.query(`SELECT pg_advisory_xact_lock_shared(${LOCK})::text`, [channelId]);
}

/** Waits for the decisions that are being stored for the channel, and makes later ones wait for this transaction. */
export async function lockForErasure(transaction: Sql, channelId: number): Promise<void> {
  await transaction.query(`SELECT pg_advisory_xact_lock(${LOCK})::text`, [channelId]);
}
