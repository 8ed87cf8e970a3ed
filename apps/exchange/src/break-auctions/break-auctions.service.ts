import { Injectable } from '@nestjs/common';
import type { Channel } from '#domain/channels';
import { type AuctionBid, type AuctionResult, type AuctionViewer, envelope, type Payload } from '#domain/events';
import {
  priceMicrosOf,
  type Refusal,
  type SeatedBid,
  type ValidBid,
  type VideoImp,
  withLength,
} from '#formats/openrtb';
import { durationMsOf, readVast, VastError } from '#formats/vast';
import { EventBus } from '#platform/bus';
import { Config } from '#platform/config';
import { counter } from '#platform/telemetry';
import { ChannelReader, ExchangeRateReader } from '#shared/read-models';
import { buildReceipt } from '../bid-notices/receipt';
import { type Auction, type BidderCandidate, BiddingService } from '../bidders/bidding.service';
import { markupMacros, mayHoldWrapper } from '../bidders/markup-macros';
import { SupplyChain } from '../bidders/supply-chain';
import { buildBreakImp, buildBreakRequest, withDeals } from './break-request';
import { estimateBidSize, MAX_REPLY_CHARACTERS, splitReply } from './split-reply';

/** A tenth of the time left, up to this, is kept for the reply to reach the replica that asked. */
const MAX_REPLY_MARGIN_MS = 100;

const lateTotal = counter('auctions_late_total', 'Auctions that were dropped because their deadline had passed');

/**
 * Checks a bid that states no length against the length in its VAST, and returns the bid or the reason to refuse it.
 * Two kinds pass unchecked: a wrapper, whose length is known only once it has been followed, and an ad with several
 * linear creatives, whose length depends on which of them the viewer can play.
 */
function checkMeasuredLength({ valid, markup }: BidderCandidate): ValidBid | Refusal {
  if (valid.durationMs !== undefined) return valid;
  try {
    const [first] = readVast(markup).entries;
    if (!first) return 'bad_markup';
    const linears = first.ad.creatives.filter(({ linear }) => linear).length;
    const durationMs = first.wrapper || linears > 1 ? undefined : durationMsOf(first.ad);
    return durationMs ? withLength(valid, durationMs) : valid;
  } catch (error) {
    if (error instanceof VastError) return 'bad_markup';
    throw error;
  }
}

function toAuctionBid({ settings }: Channel, candidate: BidderCandidate, valid: ValidBid): AuctionBid {
  const { bidder, auctionId, markup } = candidate;
  const { bid, priceMicros, floorMicros, clearing, dealId, durationMs, lengthRules, advertisers, position } = valid;
  return {
    bidderId: bidder.id,
    creativeId: bid.crid || undefined,
    markup,
    macros: clearing === 'second' || mayHoldWrapper(markup) ? markupMacros(valid, auctionId) : undefined,
    priceMicros,
    rankMicros: Math.round(priceMicros * bidder.priceAdjustment),
    floorMicros,
    clearing,
    exchangeRate: valid.price.rate,
    priority: settings.auction.deals.find(({ id }) => id === dealId)?.priority,
    dealId,
    durationMs,
    lengthRules,
    advertisers,
    categories: bid.cat ?? [],
    position,
    expiresMs: bid.exp ? Date.now() + Math.round(bid.exp * 1000) : undefined,
    receipt: JSON.stringify(buildReceipt(valid, candidate, settings.currency)),
  };
}

/** Runs the auctions for our own viewers' breaks. The pods are chosen by the service that asked. */
@Injectable()
export class BreakAuctionsService {
  constructor(
    private readonly config: Config,
    private readonly bus: EventBus,
    private readonly channels: ChannelReader,
    private readonly rates: ExchangeRateReader,
    private readonly bidding: BiddingService,
    private readonly supplyChain: SupplyChain,
  ) {}

  /** Runs one auction for each viewer and publishes the bids. A request that is past its deadline gets no reply. */
  async run(asked: Payload<'auction.requested'>): Promise<void> {
    const { requestId, replyKey, channelId, viewers, airMs } = asked;
    const leftMs = asked.deadlineMs - Date.now();
    if (leftMs <= 0) return lateTotal.inc(viewers.length);
    const deadlineMs = asked.deadlineMs - Math.min(leftMs / 10, MAX_REPLY_MARGIN_MS);

    const channel = await this.channels.byId(channelId);
    const results = channel
      ? await this.runForViewers(
          { channel, rates: await this.rates.ofNetwork(channel.network), deadlineMs, airMs },
          asked,
        )
      : viewers.map(({ sessionId }) => ({ sessionId, bids: [], calls: [], refused: [] }));
    await this.bus.publish(
      splitReply(results).map((part) => envelope('auction.completed', replyKey, { requestId, results: part })),
    );
  }

  private runForViewers(auction: Auction, asked: Payload<'auction.requested'>): Promise<AuctionResult[]> {
    const imp = buildBreakImp(auction.channel, asked, this.config.publicUrl.startsWith('https:'));
    return Promise.all(asked.viewers.map((viewer) => this.runForViewer(auction, { imp, live: asked.live }, viewer)));
  }

  private async runForViewer(
    auction: Auction,
    adBreak: { imp: VideoImp; live: boolean },
    viewer: AuctionViewer,
  ): Promise<AuctionResult> {
    const { channel, rates } = auction;
    const id = this.supplyChain.newRequestId(channel.network);
    const request = buildBreakRequest(channel, adBreak, viewer, { id, schain: this.supplyChain.extend(channel, id) });
    const bidderResults = await Promise.all(
      channel.settings.bidders
        .filter((bidder) => viewer.bidderIds.includes(bidder.id))
        .map((bidder) => this.bidding.requestBids(auction, bidder, withDeals(request, channel, bidder))),
    );

    const result: AuctionResult = { sessionId: viewer.sessionId, bids: [], calls: [], refused: [] };
    const addRefusal = (bidderId: string, { bid, currency }: SeatedBid, reason: Refusal): void => {
      const micros = rates.convert(priceMicrosOf(bid.price), currency, channel.settings.currency);
      const priceMicros = Number.isSafeInteger(micros) ? micros : undefined;
      const expiresMs = reason === 'expired' ? Date.now() + (bid.exp ?? 0) * 1000 : undefined;
      result.refused.push({ bidderId, creativeId: bid.crid, priceMicros, reason, expiresMs });
    };
    for (const { call, refused } of bidderResults) {
      result.calls.push(call);
      for (const { seated, reason } of refused) addRefusal(call.bidderId, seated, reason);
    }

    // A viewer's bids must fit in one event, so the highest get the room first.
    let room = MAX_REPLY_CHARACTERS;
    const bestFirst = bidderResults
      .flatMap(({ candidates }) => candidates)
      .sort((a, b) => b.valid.priceMicros - a.valid.priceMicros);
    for (const candidate of bestFirst) {
      const valid = checkMeasuredLength(candidate);
      const bid = typeof valid === 'string' ? valid : toAuctionBid(channel, candidate, valid);
      if (typeof bid !== 'string' && estimateBidSize(bid) <= room) {
        room -= estimateBidSize(bid);
        result.bids.push(bid);
        continue;
      }
      const reason = typeof bid === 'string' ? bid : 'too_large';
      this.bidding.reportRefusal(channel, candidate, candidate.valid, reason);
      addRefusal(candidate.bidder.id, candidate.valid, reason);
    }
    return result;
  }
}
