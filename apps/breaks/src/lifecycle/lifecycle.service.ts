import { Injectable } from '@nestjs/common';
import type { Channel } from '#domain/channels';
import { envelope } from '#domain/events';
import type { Emit } from '#platform/bus';
import type { Transaction } from '#platform/database';
import { counter } from '#platform/telemetry';
import { BreakReader } from '#shared/read-models';
import { FeedRepository } from '../feed/feed.repository';
import { toBreakView } from '../model/break-view';
import { BreakTransaction } from './break-transaction';
import { LifecycleRepository } from './lifecycle.repository';
import { canTransition } from './state-machine';

const timelineEntriesTotal = counter('break_timeline_entries_total', 'What happened to breaks, such as expired.', [
  'kind',
]);

type Work<Result> = (transaction: BreakTransaction) => Promise<Result>;

/**
 * Runs each change to a channel's breaks in a `BreakTransaction`, and publishes what it did. The channel's row lock makes
 * changes take turns across all replicas, so no break is ever matched twice.
 */
@Injectable()
export class LifecycleService {
  constructor(
    private readonly repository: LifecycleRepository,
    private readonly feed: FeedRepository,
    private readonly breakReader: BreakReader,
  ) {}

  /**
   * Locks the channel and runs `work` on its breaks. Returns undefined, and does nothing, if the channel was deleted.
   * Due breaks are advanced first, so that `work` does not depend on how promptly the timer runs.
   */
  transact<Result>(channelId: number, work: Work<Result>): Promise<Result | undefined> {
    return this.withLockedChannel(channelId, async (transaction) => {
      await transaction.advanceDueBreaks();
      return work(transaction);
    });
  }

  /** Applies the clock to every break whose due time has come, on every channel. */
  async advanceDueBreaks(): Promise<void> {
    for (const channelId of await this.repository.findChannelsWithDueBreaks(Date.now())) {
      await this.withLockedChannel(channelId, (transaction) => transaction.advanceDueBreaks());
    }
  }

  /** Makes a break DECISIONED because prefetch has begun ahead of the lead. Does nothing unless it is SCHEDULED. */
  async openWindowEarly(channelId: number, breakId: number): Promise<void> {
    await this.transact(channelId, async (transaction) => {
      const found = await transaction.breaks.findById(breakId);
      if (!found || !canTransition(found.state, 'windowOpenedEarly')) return;
      const message = 'Prefetch began early, because the audience needs longer.';
      await transaction.transition(found, 'windowOpenedEarly', { kind: 'decisioned', message });
    });
  }

  /** Takes the lock that `joinTransaction` needs. Returns undefined if the channel was deleted. */
  lockChannel(tx: Transaction, channelId: number): Promise<Channel | undefined> {
    return this.repository.lockChannel(tx, channelId);
  }

  /** Runs `work` on a channel's breaks within the caller's own transaction, which has locked or created the channel. */
  async joinTransaction<Result>(tx: Transaction, emit: Emit, channel: Channel, work: Work<Result>): Promise<Result> {
    const transaction = new BreakTransaction(tx, channel);
    const result = await work(transaction);
    await this.publish(transaction, emit);
    return result;
  }

  private async withLockedChannel<Result>(channelId: number, work: Work<Result>): Promise<Result | undefined> {
    const done = await this.repository.transaction(async (tx, emit) => {
      const channel = await this.repository.lockChannel(tx, channelId);
      if (!channel) return undefined;
      return this.joinTransaction(tx, emit, channel, async (transaction) => {
        const result = await work(transaction);
        return { result, revisions: transaction.revisions };
      });
    });
    // The `break.changed` events also clear the cache, but the caller's next request may come before they do.
    for (const { id: breakId, adBreakId } of done?.revisions ?? []) {
      this.breakReader.forget({ breakId, channelId, adBreakId });
    }
    return done?.result;
  }

  /** Writes the timeline entries, the `break.changed` events and the feed items, all before the commit. */
  private async publish(transaction: BreakTransaction, emit: Emit): Promise<void> {
    const { tx, channel, revisions, timelineEntries, feedItems, nowMs } = transaction;
    const { id: channelId, network, assetKey } = channel;
    await this.repository.insertTimelineEntries(tx, timelineEntries, nowMs);
    for (const { id: breakId, adBreakId, revision, state, expectedStartMs, expectedDurationMs } of revisions) {
      const change = { breakId, adBreakId, revision, state, expectedStartMs, expectedDurationMs };
      emit(envelope('break.changed', channelId, { channelId, network, assetKey, ...change }));
    }
    const changed = revisions.map((each) => ({ type: 'break.changed' as const, data: toBreakView(each, channel) }));
    await this.feed.append(tx, network, [...feedItems, ...changed]);
    for (const { kind } of timelineEntries) timelineEntriesTotal.inc({ kind });
  }
}
