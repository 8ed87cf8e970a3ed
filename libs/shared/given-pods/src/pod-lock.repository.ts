import type { Sql } from '#platform/database';

// Each channel has one advisory lock. Its name must not change, since replicas of different versions share it.
const LOCK = "hashtext('erased sessions'), channel_id";
const CHANNELS = 'FROM unnest($1::int[]) AS channel_id';

/**
 * Takes the lock for storing pods. Until the transaction ends, no session of these channels is erased and no decision
 * replaced.
 */
export async function lockPodsShared(transaction: Sql, channelIds: number[]): Promise<void> {
  const ordered = [...new Set(channelIds)].sort((a, b) => a - b);
  await transaction.query(`SELECT pg_advisory_xact_lock_shared(${LOCK})::text ${CHANNELS}`, [ordered]);
}

/** Waits for the pods that are being stored for the channel, and makes later ones wait for this transaction. */
export async function lockPodsExclusive(transaction: Sql, channelId: number): Promise<void> {
  await transaction.query(`SELECT pg_advisory_xact_lock(${LOCK})::text ${CHANNELS}`, [[channelId]]);
}
