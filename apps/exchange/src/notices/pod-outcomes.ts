import { Injectable } from '@nestjs/common';
import { Database } from '#database';
import type { Envelope } from '#events';
import { lossCodeOf } from '#openrtb';
import { ChannelReader } from '#readers';
import { dayOf } from '#units';
import { bidderOf } from '../reports/partner-counts';
import type { Receipt } from './receipt';
import { type Outcome, Settlements } from './settlements';

/**
 * Follows bids through the pods of our own viewers. No decision or impression is in two events, so an event's id is
 * enough to act only once.
 */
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
        const [partner, receipt] = [bidderOf(channel, bidderId), JSON.parse(text) as Receipt];
        return result === 'won'
          ? { kind: 'won', partner, receipt, priceMicros: priceMicros ?? receipt.bidMicros }
          : { kind: 'lost', partner, receipt, reason: result, lossCode: lossCodeOf(result) };
      });
    });
  }

  shown(events: Envelope<'impression.counted'>[]): Promise<void> {
    return this.settle(events, async ({ impressions }) => {
      const outcomes: Outcome[] = [];
      for (const { channelId, sourceId, receipt: text, priceMicros, timeMs } of impressions) {
        const channel = text && (await this.channels.byIdEvenIfDeleted(channelId));
        if (!channel) continue;
        const [partner, receipt] = [bidderOf(channel, sourceId), JSON.parse(text) as Receipt];
        outcomes.push({ kind: 'billed', partner, receipt, priceMicros, currency: receipt.currency, timeMs });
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
