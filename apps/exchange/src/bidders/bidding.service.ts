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
import type { ExchangeRates } from '#shared/read-models';
import { BidNoticeSender } from '../bid-notices/bid-notice-sender';
import { fillPrivacyMacrosFor } from '../bid-notices/privacy-macros';
import { toLatencyBucket } from '../partner-counts/latency-buckets';
import { PartnerCounter } from '../partner-counts/partner-counter';
import { bidderKey } from '../partner-counts/partner-counts';
import { type BidderCall, BidderClient, isPartnerFailure, readResponseText } from './bidder-client';
import { fillMarkup, markupMacros } from './markup-macros';
import { viewerHeaders } from './viewer-headers';

const MAX_MARKUP_BYTES = 256 * 1024;

const callsTotal = counter('bidder_calls_total', 'Calls to bidders, made or skipped, by outcome', ['outcome']);
const refusalsTotal = counter('bids_refused_total', 'Bids that broke a rule of their auction', ['reason']);
const latencySeconds = histogram('bidder_latency_seconds', 'How long bidders took to answer');

/** One auction among a channel's bidders, in the channel's currency. */
export interface Auction {
  channel: Channel;
  rates: ExchangeRates;
  deadlineMs: number;
  /** When the ads will play. */
  airMs: number;
}

/** Who made a bid, in which auction and for which viewer. It is known before the bid has passed any check. */
type BidOrigin = Pick<BidderCandidate, 'bidder' | 'auctionId' | 'viewer'>;

/** A bidder's bid that has passed the checks so far, and so competes in the auction. */
export interface BidderCandidate {
  bidder: Bidder;
  auctionId: string;
  viewer: ViewerSignals;
  /** The id of the imp that the bid is for, as it was before a pod was split into slots for this bidder. */
  impId: string;
  valid: ValidBid;
  /** The bid's VAST. Its macros are filled, except those of a price that has yet to clear. */
  markup: string;
}

/** What came of asking one bidder. */
export interface BidderResult {
  call: BidderCall;
  candidates: BidderCandidate[];
  refused: { seated: SeatedBid; reason: Refusal }[];
}

function buildTerms({ channel, rates, airMs }: Auction, request: VideoRequest): Terms {
  const { currency, auction } = channel.settings;
  const maxCpm = maxCredibleCpm(auction, rates.between('USD', currency));
  return {
    request,
    rateOf: (other) => rates.between(currency, other),
    ceilingMicros: priceMicrosOf(maxCpm),
    waitMs: airMs - Date.now(),
  };
}

/** Takes one bidder through an auction: it requests bids, checks each of them, and reports those that lose. */
@Injectable()
export class BiddingService {
  constructor(
    private readonly client: BidderClient,
    private readonly outbound: Outbound,
    private readonly partnerCounter: PartnerCounter,
    private readonly notices: BidNoticeSender,
  ) {}

  /**
   * Sends the request in the pod shape that the bidder understands, and sorts the bids into candidates and refusals.
   * The refusals have been reported by the time it returns.
   */
  async requestBids(auction: Auction, bidder: Bidder, unsplit: VideoRequest): Promise<BidderResult> {
    const { channel, deadlineMs } = auction;
    const knowsPods = bidder.version === '2.6';
    const shapedImps = shapePods(unsplit.imp, {
      shape: knowsPods ? bidder.podShape : 'structured',
      slotSeconds: toMs(channel.settings.auction.slotDuration) / 1000,
      positions: knowsPods,
    });
    const request = { ...unsplit, imp: shapedImps.map(({ imp }) => imp) };
    const { call, bids, sent } = await this.client.call(channel, bidder, request, deadlineMs);
    this.countCall(channel, call, sent, bids.length);

    const result: BidderResult = { call, candidates: [], refused: [] };
    const terms = buildTerms(auction, request);
    const viewer = viewerOf(request);
    const toCandidate = async (seated: SeatedBid): Promise<BidderCandidate | Refusal> => {
      const valid = judgeBid(seated, terms);
      if (typeof valid === 'string') return valid;
      const rawMarkup = valid.bid.adm?.trim() ? valid.bid.adm : await this.fetchMarkup(auction, bidder, request, valid);
      if (!rawMarkup) return 'missing_markup';
      const markup = decodeMarkup(rawMarkup);
      if (markup.length > MAX_MARKUP_BYTES) return 'too_large';
      const impId = shapedImps.find(({ imp }) => imp.id === valid.bid.impid)?.parentId ?? valid.bid.impid;
      return { bidder, auctionId: request.id, viewer, impId, valid, markup: fillMarkup(markup, valid, request.id) };
    };
    const verdicts = await Promise.all(bids.map(toCandidate));
    bids.forEach((seated, index) => {
      const verdict = verdicts[index] as BidderCandidate | Refusal;
      if (typeof verdict !== 'string') return void result.candidates.push(verdict);
      result.refused.push({ seated, reason: verdict });
      this.reportRefusal(channel, { bidder, auctionId: request.id, viewer }, seated, verdict);
    });
    return result;
  }

  /** Counts a bid that broke a rule of the auction, and sends its loss notice. */
  reportRefusal(channel: Channel, origin: BidOrigin, seated: SeatedBid, reason: Refusal): void {
    refusalsTotal.inc({ reason });
    this.partnerCounter.add(bidderKey(channel, origin.bidder.id), `refused:${reason}`);
    this.sendLossNotice(origin, seated, reason);
  }

  /** Counts a valid bid that lost an auction which the exchange decided itself, and sends its loss notice. */
  reportLoss(channel: Channel, candidate: BidderCandidate, reason: string): void {
    this.partnerCounter.add(bidderKey(channel, candidate.bidder.id), `lost:${reason}`);
    this.sendLossNotice(candidate, candidate.valid, reason);
  }

  private sendLossNotice({ auctionId, viewer }: BidOrigin, seated: SeatedBid, reason: string): void {
    const { lurl } = seated.bid;
    if (!lurl) return;
    const values = { ...macrosOf(seated, auctionId), LOSS: lossCodeOf(reason) };
    this.notices.sendLossSoon(fillMacros(fillPrivacyMacrosFor(lurl, viewer), values));
  }

  private countCall(channel: Channel, { bidderId, outcome, latencyMs }: BidderCall, sent: boolean, bids: number): void {
    const partner = bidderKey(channel, bidderId);
    const counted = sent || outcome === 'backed_off' ? outcome : 'no_time';
    callsTotal.inc({ outcome: counted });
    this.partnerCounter.add(partner, `call:${counted}`);
    if (!sent) return;
    latencySeconds.observe(latencyMs / 1000);
    this.partnerCounter.add(partner, `latency:${toLatencyBucket(latencyMs)}`);
    this.partnerCounter.add(partner, 'bids', bids);
  }

  /**
   * Fetches the markup of a bid without `adm` from its `nurl` (OpenRTB 2.6 §4.3.1), or returns undefined if that fails.
   * No price has cleared yet, so the bidder is told the most that it can pay.
   */
  private async fetchMarkup(
    { channel, deadlineMs }: Auction,
    bidder: Bidder,
    request: VideoRequest,
    valid: ValidBid,
  ): Promise<string | undefined> {
    if (!valid.bid.nurl) return undefined;
    const viewer = viewerOf(request);
    const url = fillMacros(fillPrivacyMacrosFor(valid.bid.nurl, viewer), markupMacros(valid, request.id));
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
      return response.status === 200 ? readResponseText(response).trim() : undefined;
    } catch (error) {
      if (!isPartnerFailure(error)) throw error;
      return undefined;
    }
  }
}
