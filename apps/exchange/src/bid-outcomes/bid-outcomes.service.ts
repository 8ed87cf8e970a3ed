import { Injectable } from '@nestjs/common';
import { epochDay } from '#basics/units';
import type { Channel } from '#domain/channels';
import type { BidResult, Envelope } from '#domain/events';
import type { Session } from '#domain/sessions';
import { lossCodeOf } from '#formats/openrtb';
import { ChannelReader, SessionReader } from '#shared/read-models';
import type { Receipt } from '../bid-notices/receipt';
import { type BidOutcome, type Settlement, SettlementService } from '../bid-notices/settlement.service';
import { viewerHeaders } from '../bidders/viewer-headers';
import { bidderKey } from '../partner-counts/partner-counts';

function toWinOrLoss(channel: Channel, { bidderId, receipt: text, result, priceMicros }: BidResult): BidOutcome {
  const [partner, receipt] = [bidderKey(channel, bidderId), JSON.parse(text) as Receipt];
  return result === 'won'
    ? { kind: 'won', partner, receipt, priceMicros: priceMicros ?? receipt.bidMicros }
    : { kind: 'lost', partner, receipt, reason: result, lossCode: lossCodeOf(result) };
}

/**
 * Returns the headers that describe the viewer in a billing notice. A bidder that the channel no longer has gets none,
 * since its vendor id has gone with it.
 */
function buildBillingHeaders(channel: Channel, bidderId: string, session: Session | undefined, { burl }: Receipt) {
  const bidder = channel.settings.bidders.find(({ id }) => id === bidderId);
  const callHeaders = bidder && session && burl ? viewerHeaders(channel, bidder, session, burl) : undefined;
  return callHeaders && { headers: callHeaders.headers, redirectHeaders: callHeaders.redirectHeaders() };
}

/** Turns events about our own viewers' pods into outcomes of bids, and settles them. */
@Injectable()
export class BidOutcomesService {
  constructor(
    private readonly channels: ChannelReader,
    private readonly sessions: SessionReader,
    private readonly settlements: SettlementService,
  ) {}

  /** Settles the bids that won or lost when the pods were chosen. */
  settleDecidedPods(events: Envelope<'decision.made'>[]): Promise<void> {
    return this.settleEachEvent(events, async ({ channelId, bids }) => {
      const channel = bids.length > 0 && (await this.channels.byIdEvenIfDeleted(channelId));
      return channel ? bids.map((bid) => toWinOrLoss(channel, bid)) : [];
    });
  }

  /**
   * Settles the bids whose result was known only when the pod was given. The settlements are keyed by the slot, so
   * only the first result for a slot takes effect, even if its event arrives again.
   */
  async settleLateResults(events: Envelope<'pods.fixed'>[]): Promise<void> {
    const settlements: Settlement[] = [];
    for (const { channelId, breakKey, decidedMs, bids } of events.flatMap(({ data }) => data.pods)) {
      const channel = await this.channels.byIdEvenIfDeleted(channelId);
      if (!channel) continue;
      for (const bid of bids) {
        const key = `${bid.sessionId}/${breakKey}/${bid.slot}`;
        settlements.push({ day: epochDay(decidedMs), key, outcomes: [toWinOrLoss(channel, bid)] });
      }
    }
    await this.settlements.settle(settlements);
  }

  /**
   * Bills the bid behind each impression. The viewer's session is read only now, so that no receipt has to hold an IP
   * address, and an erased viewer's address goes to nobody.
   */
  async billImpressions(events: Envelope<'impression.counted'>[]): Promise<void> {
    const ids = events.flatMap(({ data }) => data.impressions.flatMap((each) => (each.receipt ? each.sessionId : [])));
    const sessions = new Map((await this.sessions.load(ids)).map((session) => [session.id, session]));
    await this.settleEachEvent(events, async ({ impressions }) => {
      const outcomes: BidOutcome[] = [];
      for (const { channelId, sessionId, sourceId, receipt: text, priceMicros, timeMs } of impressions) {
        const channel = text && (await this.channels.byIdEvenIfDeleted(channelId));
        if (!channel) continue;
        const [partner, receipt] = [bidderKey(channel, sourceId), JSON.parse(text) as Receipt];
        const noticeHeaders = buildBillingHeaders(channel, sourceId, sessions.get(sessionId), receipt);
        const { currency } = receipt;
        outcomes.push({ kind: 'billed', partner, receipt, priceMicros, currency, timeMs, noticeHeaders });
      }
      return outcomes;
    });
  }

  /** No decision or impression is in two events, so an event's id is a key that settles each of them only once. */
  private async settleEachEvent<Data>(
    events: { id: string; timeMs: number; data: Data }[],
    findOutcomes: (data: Data) => Promise<BidOutcome[]>,
  ): Promise<void> {
    const all = await Promise.all(
      events.map(async ({ id, timeMs, data }) => ({
        day: epochDay(timeMs),
        key: id,
        outcomes: await findOutcomes(data),
      })),
    );
    await this.settlements.settle(all.filter(({ outcomes }) => outcomes.length > 0));
  }
}
