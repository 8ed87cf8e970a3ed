import { Injectable } from '@nestjs/common';
import { type Channel, channelSettingsSchema } from '#domain/channels';
import { type Emit, Outbox } from '#platform/bus';
import { Database, type Transaction } from '#platform/database';
import type { TimelineEntry } from '../model/break';

/** The queries around a `BreakTransaction`: opening it, locking its channel and storing its timeline entries. */
@Injectable()
export class LifecycleRepository {
  constructor(
    private readonly database: Database,
    private readonly outbox: Outbox,
  ) {}

  /** Runs `work` in a transaction. The events that it emits commit with it. */
  transaction<Result>(work: (tx: Transaction, emit: Emit) => Promise<Result>): Promise<Result> {
    return this.outbox.transaction(work);
  }

  /** Locks the channel's row. Returns undefined if the channel was deleted. */
  async lockChannel(tx: Transaction, id: number): Promise<Channel | undefined> {
    const [row] = await tx.query<Channel>(
      `SELECT id, network, asset_key AS "assetKey", revision, settings FROM channels
       WHERE id = $1 AND deleted_at IS NULL FOR NO KEY UPDATE`,
      [id],
    );
    return row && { ...row, settings: channelSettingsSchema.parse(row.settings) };
  }

  /**
   * Returns the ids of the channels that have a break whose due time has come. Deleted channels are left out: a played
   * break keeps its due time when its channel is deleted, and nothing can clear it after that.
   */
  async findChannelsWithDueBreaks(nowMs: number): Promise<number[]> {
    const rows = await this.database.query<{ channelId: number }>(
      `SELECT DISTINCT channel_id AS "channelId" FROM ad_breaks JOIN channels ON channels.id = channel_id
       WHERE due_at <= $1 AND channels.deleted_at IS NULL`,
      [new Date(nowMs)],
    );
    return rows.map(({ channelId }) => channelId);
  }

  async insertTimelineEntries(
    tx: Transaction,
    entries: (TimelineEntry & { breakId: number })[],
    timeMs: number,
  ): Promise<void> {
    if (entries.length === 0) return;
    await tx.timelineEntry.createMany({ data: entries.map((entry) => ({ ...entry, at: new Date(timeMs) })) });
  }
}
