import { Injectable } from '@nestjs/common';
import { Database } from '#database';
import type { Envelope } from '#events';
import { lossCodeOf } from '#openrtb';
import { ChannelReader } from '#readers';
import { dayOf } from '#units';
import { nameOf } from '../bidders/bidding';
import type { Receipt } from './receipt';
import { type Outcome, Settlements } from './settlements';

/** Follows bids through the pods of our own viewers. No decision or impression is in two events, so an event's id is enough to act once. */
@Injectable()
export class PodOutcomes {
  constructor(
    private readonly database: Database,
    private readonly channels: ChannelReader,
    private readonly settlements: Settlements,
  ) {}

  decided(events: Envelope<'decision.made'>[]): Promise<void> {
    return this.settle(events, async ({ channelId, bids }) => {
      const channel = bids.length > 0 && (await this.channels.byIdEvenIfDeleted(channelId));
      if (!channel) return [];
      return bids.map(({ bidderId, receipt: text, result, priceMicros }) => {
        const [bidder, receipt] = [nameOf(channel, bidderId), JSON.parse(text) as Receipt];
        return result === 'won'
          ? { kind: 'won', bidder, receipt, priceMicros: priceMicros ?? receipt.bidMicros }
          : { kind: 'lost', bidder, receipt, reason: result, lossCode: lossCodeOf(result) };
      });
    });
  }

  shown(events: Envelope<'impression.counted'>[]): Promise<void> {
    return this.settle(events, async ({ impressions }) => {
      const outcomes: Outcome[] = [];
      for (const { channelId, sourceId, receipt, priceMicros, timeMs } of impressions) {
        const channel = receipt && (await this.channels.byIdEvenIfDeleted(channelId));
        if (!channel) continue;
        const bidder = nameOf(channel, sourceId);
        outcomes.push({ kind: 'billed', bidder, receipt: JSON.parse(receipt) as Receipt, priceMicros, timeMs });
      }
      return outcomes;
    });
  }

  private async settle<Data>(
    events: { id: string; timeMs: number; data: Data }[],
    outcomesOf: (data: Data) => Promise<Outcome[]>,
  ): Promise<void> {
    const all = await Promise.all(
      events.map(async ({ id, timeMs, data }) => ({ day: dayOf(timeMs), key: id, outcomes: await outcomesOf(data) })),
    );
    const settlements = all.filter(({ outcomes }) => outcomes.length > 0);
    if (settlements.length > 0) await this.database.sqlTransaction((sql) => this.settlements.settle(sql, settlements));
  }
}
