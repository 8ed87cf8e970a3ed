import { Injectable } from '@nestjs/common';
import { type Channel, channelSettingsSchema } from '#domain/channels';
import { envelope } from '#domain/events';
import { type Emit, Outbox } from '#platform/bus';
import type { Transaction } from '#platform/database';
import { counter } from '#platform/telemetry';
import { BreakReader } from '#shared/read-models';
import { appendToFeed } from '../feed/feed.repository';
import { toBreakView } from '../model/break-view';
import { BreakTransaction } from './break-transaction';

const timelineEntriesTotal = counter('break_timeline_entries_total', 'What happened to breaks, such as expired.', [
  'kind',
]);

/** Nothing for a channel that has been deleted. */
export async function lockChannel(tx: Transaction, id: number): Promise<Channel | undefined> {
  const [row] = await tx.query<Channel>(
    `SELECT id, network, asset_key AS "assetKey", revision, settings FROM channels
     WHERE id = $1 AND deleted_at IS NULL FOR NO KEY UPDATE`,
    [id],
  );
  return row && { ...row, settings: channelSettingsSchema.parse(row.settings) };
}

/** Writes the timeline, the events and the feed for what was done in a ledger. */
export async function finishTransaction(transaction: BreakTransaction, emit: Emit): Promise<void> {
  const { tx, channel, changes, notes, feedItems, nowMs } = transaction;
  const { id: channelId, network, assetKey } = channel;
  if (notes.length > 0)
    await tx.timelineEntry.createMany({ data: notes.map((note) => ({ ...note, at: new Date(nowMs) })) });
  for (const { id: breakId, adBreakId, revision, state, expectedStartMs, expectedDurationMs } of changes) {
    const change = { breakId, adBreakId, revision, state, expectedStartMs, expectedDurationMs };
    emit(envelope('break.changed', channelId, { channelId, network, assetKey, ...change }));
  }
  const changed = changes.map((each) => ({ type: 'break.changed' as const, data: toBreakView(each, channel) }));
  await appendToFeed(tx, network, [...feedItems, ...changed]);
  for (const { kind } of notes) timelineEntriesTotal.inc({ kind });
}

/** Changes to one channel's breaks take turns, on every replica, so no break is ever matched twice. */
@Injectable()
export class LifecycleService {
  constructor(
    private readonly outbox: Outbox,
    private readonly breaks: BreakReader,
  ) {}

  /** Gives nothing, and does nothing, if the channel has been deleted. */
  async transact<Result>(
    channelId: number,
    work: (transaction: BreakTransaction) => Promise<Result>,
  ): Promise<Result | undefined> {
    const done = await this.outbox.transaction(async (tx, emit) => {
      const channel = await lockChannel(tx, channelId);
      if (!channel) return undefined;
      const transaction = new BreakTransaction(tx, channel);
      await transaction.catchUp();
      const result = await work(transaction);
      await finishTransaction(transaction, emit);
      return { result, changes: transaction.changes };
    });
    // The events do this too, but the caller's next request may be quicker than they are.
    for (const { id, adBreakId } of done?.changes ?? []) this.breaks.forget({ breakId: id, channelId, adBreakId });
    return done?.result;
  }
}
