import { Injectable } from '@nestjs/common';
import { maxCredibleCpm, toMs } from '#basics/units';
import type { Bidder, Channel } from '#domain/channels';
import {
  decodeMarkup,
  fillMacros,
  judgeBid,
  lossCodeOf,
  macrosOf,
  priceMicrosOf,
  type Refusal,
  type SeatedBid,
  shapePods,
  type Terms,
  type ValidBid,
  type VideoRequest,
  viewerOf,
} from '#formats/openrtb';
import type { ViewerSignals } from '#formats/privacy';
import { Outbound } from '#platform/outbound';
import { counter, histogram } from '#platform/telemetry';
import type { Rates } from '#shared/read-models';
import { Notices } from '../notices/notices';
import { withSignals } from '../notices/privacy-macros';
import { latencyBucketOf } from '../reports/latency';
import { bidderOf, PartnerCounts } from '../reports/partner-counts';
import { BidderClient, type Call, isPartnerFailure, textOf } from './bidder-client';
import { fillMarkup, markupMacros } from './markup';
import { viewerHeaders } from './viewer-headers';

const MAX_MARKUP_BYTES = 256 * 1024;

const callsTotal = counter('bidder_calls_total', 'Turns that bidders had, by how they ended', ['outcome']);
const refusalsTotal = counter('bids_refused_total', 'Bids that broke a rule of their auction', ['reason']);
const latencySeconds = histogram('bidder_latency_seconds', 'How long bidders took to answer');

/** One auction among a channel's bidders, in the channel's currency. */
export interface Auction {
  channel: Channel;
  rates: Rates;
  deadlineMs: number;
  /** When the ads will play. */
  airMs: number;
}

type Loser = Pick<Entry, 'bidder' | 'auctionId' | 'viewer'> & { valid: SeatedBid };

/** A bid that has kept the rules so far. */
export interface Entry {
  bidder: Bidder;
  auctionId: string;
  viewer: ViewerSignals;
  /** The id of the imp that it is for, before that was cut into slots. */
  impId: string;
  valid: ValidBid;
  /** With its macros filled, but for those of a price that has yet to clear. */
  markup: string;
}

export interface Round {
  call: Call;
  entries: Entry[];
  refused: { seated: SeatedBid; reason: Refusal }[];
}

function termsOf({ channel, rates, airMs }: Auction, request: VideoRequest): Terms {
  const { currency, auction } = channel.settings;
  const maxCpm = maxCredibleCpm(auction, rates.between('USD', currency));
  return {
    request,
    rateOf: (other) => rates.between(currency, other),
    ceilingMicros: priceMicrosOf(maxCpm),
    waitMs: airMs - Date.now(),
  };
}

/** One bidder's turn in an auction: the offer, the call, and a verdict on each bid. */
@Injectable()
export class Bidding {
  constructor(
    private readonly client: BidderClient,
    private readonly outbound: Outbound,
    private readonly counts: PartnerCounts,
    private readonly notices: Notices,
  ) {}

  async ask(auction: Auction, bidder: Bidder, whole: VideoRequest): Promise<Round> {
    const { channel, deadlineMs } = auction;
    const knowsPods = bidder.version === '2.6';
    const offers = shapePods(whole.imp, {
      shape: knowsPods ? bidder.podShape : 'structured',
      slotSeconds: toMs(channel.settings.auction.slotDuration) / 1000,
      positions: knowsPods,
    });
    const request = { ...whole, imp: offers.map(({ imp }) => imp) };
    const { call, bids, sent } = await this.client.call(channel, bidder, request, deadlineMs);
    this.count(channel, call, sent, bids.length);

    const round: Round = { call, entries: [], refused: [] };
    const terms = termsOf(auction, request);
    const viewer = viewerOf(request);
    const admit = async (seated: SeatedBid): Promise<Entry | Refusal> => {
      const valid = judgeBid(seated, terms);
      if (typeof valid === 'string') return valid;
      const given = valid.bid.adm?.trim() ? valid.bid.adm : await this.fetchMarkup(auction, bidder, request, valid);
      if (!given) return 'missing_markup';
      const markup = decodeMarkup(given);
      if (markup.length > MAX_MARKUP_BYTES) return 'too_large';
      const impId = offers.find(({ imp }) => imp.id === valid.bid.impid)?.parentId ?? valid.bid.impid;
      return { bidder, auctionId: request.id, viewer, impId, valid, markup: fillMarkup(markup, valid, request.id) };
    };
    const verdicts = await Promise.all(bids.map(admit));
    bids.forEach((seated, index) => {
      const verdict = verdicts[index] as Entry | Refusal;
      if (typeof verdict !== 'string') return void round.entries.push(verdict);
      round.refused.push({ seated, reason: verdict });
      this.refuse(channel, { bidder, auctionId: request.id, viewer, valid: seated }, verdict);
    });
    return round;
  }

  refuse(channel: Channel, entry: Loser, reason: Refusal): void {
    refusalsTotal.inc({ reason });
    this.counts.add(bidderOf(channel, entry.bidder.id), `refused:${reason}`);
    this.tellOfLoss(entry, reason);
  }

  /** For a bid that lost a competition which the exchange held itself. */
  lose(channel: Channel, entry: Entry, reason: string): void {
    this.counts.add(bidderOf(channel, entry.bidder.id), `lost:${reason}`);
    this.tellOfLoss(entry, reason);
  }

  private tellOfLoss({ valid, auctionId, viewer }: Loser, reason: string): void {
    const { lurl } = valid.bid;
    if (!lurl) return;
    const values = { ...macrosOf(valid, auctionId), LOSS: lossCodeOf(reason) };
    this.notices.sendSoon(fillMacros(withSignals(lurl, viewer), values));
  }

  private count(channel: Channel, { bidderId, outcome, latencyMs }: Call, sent: boolean, bids: number): void {
    const name = bidderOf(channel, bidderId);
    const counted = sent || outcome === 'backed_off' ? outcome : 'no_time';
    callsTotal.inc({ outcome: counted });
    this.counts.add(name, `call:${counted}`);
    if (!sent) return;
    latencySeconds.observe(latencyMs / 1000);
    this.counts.add(name, `latency:${latencyBucketOf(latencyMs)}`);
    this.counts.add(name, 'bids', bids);
  }

  /** OpenRTB 2.6 §4.3.1. No price has cleared yet, so the bidder is told the most that it can pay. */
  private async fetchMarkup(
    { channel, deadlineMs }: Auction,
    bidder: Bidder,
    request: VideoRequest,
    valid: ValidBid,
  ): Promise<string | undefined> {
    if (!valid.bid.nurl) return undefined;
    const viewer = viewerOf(request);
    const url = fillMacros(withSignals(valid.bid.nurl, viewer), markupMacros(valid, request.id));
    try {
      const timeoutMs = Math.max(1, deadlineMs - Date.now());
      const { headers, headersAt } = viewerHeaders(channel, bidder, viewer, valid.bid.nurl);
      const response = await this.outbound.request({
        url,
        trust: 'third-party',
        headers,
        headersAt,
        timeoutMs,
        maxBytes: MAX_MARKUP_BYTES,
      });
      return response.status === 200 ? textOf(response).trim() : undefined;
    } catch (error) {
      if (!isPartnerFailure(error)) throw error;
      return undefined;
    }
  }
}
