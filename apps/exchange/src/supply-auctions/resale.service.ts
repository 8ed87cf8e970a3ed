import { Injectable } from '@nestjs/common';
import { withDeadline } from '#basics/concurrency';
import type { Bidder, Channel } from '#domain/channels';
import { getConsentJudge, viewerMacros } from '#domain/disclosure';
import { isDynamic, type Refusal, type VideoRequest, viewerOf, withOneFormOfFloor } from '#formats/openrtb';
import type { Device } from '#formats/privacy';
import { type Ad, type FetchVast, macrosFor, type MacroValues, MAX_DOCUMENT_BYTES, resolveVast } from '#formats/vast';
import { Outbound } from '#platform/outbound';
import { RateCapRepository } from '#shared/rate-caps';
import { buildReceipt } from '../bid-notices/receipt';
import { type Auction, type BidderCandidate, BiddingService } from '../bidders/bidding.service';
import { mayHoldWrapper } from '../bidders/markup-macros';
import { SupplyChain } from '../bidders/supply-chain';
import { viewerHeaders } from '../bidders/viewer-headers';
import { PartnerCounter } from '../partner-counts/partner-counter';
import { bidderKey } from '../partner-counts/partner-counts';
import { fitsInNoticeUrl } from '../sales/sale-notices.service';
import type { SupplyAuction } from './supply-auction';
import { type CandidateSource, type SupplyCandidate, toSupplyCandidate } from './supply-candidate';

/** Raises each of the request's floors, those by duration included, to at least the channel's floor. */
function withChannelFloor(request: VideoRequest, { settings: { floorCpm } }: Channel): VideoRequest {
  const raised = <Floor extends { bidfloor?: number }>(floor: Floor): Floor => ({
    ...floor,
    bidfloor: Math.max(floor.bidfloor ?? 0, floorCpm),
  });
  const imp = request.imp.map((each) =>
    withOneFormOfFloor({ ...raised(each), video: { ...each.video, durfloors: each.video.durfloors?.map(raised) } }),
  );
  return { ...request, imp };
}

/** Resells a supply partner's imps to a channel's bidders. */
@Injectable()
export class ResaleService {
  constructor(
    private readonly bidding: BiddingService,
    private readonly rateCaps: RateCapRepository,
    private readonly partnerCounter: PartnerCounter,
    private readonly outbound: Outbound,
    private readonly supplyChain: SupplyChain,
  ) {}

  /** Asks the channel's bidders, and returns the ads of theirs that fit the partner's imps. */
  async findCandidates(supplyAuction: SupplyAuction): Promise<SupplyCandidate[]> {
    const { channel, rates, biddersDeadlineMs: deadlineMs, request: theirs } = supplyAuction;
    if (!channel) return [];
    const id = this.supplyChain.newRequestId(channel.network);
    // Without the partner's chain, we cannot say that ours is complete.
    const schain = this.supplyChain.extend(channel, id, theirs.source?.schain ?? { complete: 0 });
    const request = { ...withChannelFloor(theirs, channel), id, source: { ...theirs.source, schain } };
    // Only the partner knows how long the ad will wait, so a bid's short `exp` is passed on for it to judge.
    const auction = { channel, rates, deadlineMs, airMs: Date.now() };
    const { bidders } = channel.settings;
    const takesOneAd = request.imp.length === 1 && !request.imp.some(isDynamic);
    const unread: BidderCandidate[] = [];
    const examined = await Promise.all(
      bidders.map(async (bidder) => {
        const bids = await this.requestBids(auction, bidder, request);
        // A wrapper is followed at once, while there is time. Inline markup can wait to see whether it is needed.
        const canWait = ({ markup }: BidderCandidate): boolean => takesOneAd && !mayHoldWrapper(markup);
        const started = bids.flatMap((bid, index) => {
          if (!canWait(bid)) return this.acceptOrRefuse(auction, request, bid, `${bidder.id}:${index}`);
          unread.push(bid);
          return [];
        });
        return Promise.all(started);
      }),
    );
    return [...examined.flat(), await this.findBest(auction, request, unread)].filter((each) => each !== undefined);
  }

  private async requestBids(auction: Auction, bidder: Bidder, request: VideoRequest): Promise<BidderCandidate[]> {
    if (bidder.maxQps === undefined || (await this.takeRateCapToken(auction, bidder))) {
      return (await this.bidding.requestBids(auction, bidder, request)).candidates;
    }
    this.partnerCounter.add(bidderKey(auction.channel, bidder.id), 'call:rate_capped');
    return [];
  }

  /**
   * Returns the best of the bids that passes the checks. Only one of them can win, so the markup of those below it is
   * never parsed.
   */
  private async findBest(
    auction: Auction,
    request: VideoRequest,
    bids: BidderCandidate[],
  ): Promise<SupplyCandidate | undefined> {
    const rank = ({ valid, bidder }: BidderCandidate): number => valid.priceMicros * bidder.priceAdjustment;
    let best: SupplyCandidate | undefined;
    for (const bid of bids.sort((a, b) => b.bidder.priority - a.bidder.priority || rank(b) - rank(a))) {
      if (best) this.bidding.reportLoss(auction.channel, bid, 'outbid');
      else best = await this.acceptOrRefuse(auction, request, bid, bid.bidder.id);
    }
    return best;
  }

  private async acceptOrRefuse(
    auction: Auction,
    request: VideoRequest,
    bid: BidderCandidate,
    name: string,
  ): Promise<SupplyCandidate | undefined> {
    const verdict = await this.examine(auction, request, bid, `bidder:${name}`);
    if (typeof verdict !== 'string') return verdict;
    this.bidding.reportRefusal(auction.channel, bid, bid.valid, verdict);
    return undefined;
  }

  /**
   * Says whether the bidder's rate cap allows a call. Returns false if the shared token bucket cannot be read in time,
   * so that the cap cannot be exceeded.
   */
  private async takeRateCapToken({ channel, deadlineMs }: Auction, { id, maxQps }: Bidder): Promise<boolean> {
    const taken = this.rateCaps.take({ channelId: channel.id, kind: 'bidder', id, maxQps }, 1).catch(() => 0);
    return (await withDeadline(taken, deadlineMs - Date.now(), 0)) > 0;
  }

  private async examine(
    auction: Auction,
    request: VideoRequest,
    bid: BidderCandidate,
    id: string,
  ): Promise<SupplyCandidate | Refusal> {
    const { bidder, valid, impId } = bid;
    const imp = request.imp.find((each) => each.id === impId);
    if (!imp) return 'unknown_imp';
    if (!fitsInNoticeUrl(buildReceipt(valid, bid, auction.channel.settings.currency))) return 'too_large';
    const ad = await this.resolveAd(auction, bid, request);
    if (!ad) return 'bad_markup';
    const { expiresMs } = ad;
    const source: CandidateSource = {
      id,
      sourceKind: 'bidder',
      sourceId: bidder.id,
      priority: bidder.priority,
      resoldBid: bid,
      expiresMs,
      signatureParams: auction.channel.settings.delivery.signatureParams,
    };
    return toSupplyCandidate(ad, valid, { request, imp }, source);
  }

  /**
   * Returns the first ad in a bid's markup, since a bid buys one ad. Wrappers are followed, because only the ad behind
   * them shows its length and its media.
   */
  private async resolveAd(
    { channel, deadlineMs }: Auction,
    { markup, bidder }: BidderCandidate,
    request: VideoRequest,
  ): Promise<Ad | undefined> {
    const inline = await resolveVast({ markup }, { timeoutMs: 0, startedMs: Date.now() });
    if (inline.unfollowed.length === 0) return inline.ads[0];

    const viewer = viewerOf(request);
    const deviceAt = (url: string): Device => getConsentJudge(channel.settings).deviceFor(viewer, bidder, url);
    const timeoutMs = Math.max(1, deadlineMs - Date.now());
    const fetch: FetchVast = async (url, terms) => {
      const { headers, headersAt } = viewerHeaders(channel, bidder, viewer, terms.tagUrl ?? url);
      const call = { url, timeoutMs: terms.timeoutMs, headers, headersAt, maxBytes: MAX_DOCUMENT_BYTES };
      const answer = await this.outbound.request({ ...call, trust: 'third-party' });
      return { ...answer, contentType: answer.headers['content-type'] };
    };
    const startedMs = Date.now();
    const macrosAt = (url: string): MacroValues =>
      macrosFor({ nowMs: startedMs, random: Math.random(), ...viewerMacros(deviceAt(url), viewer.privacy) });
    return (await resolveVast({ markup }, { fetch, timeoutMs, macrosAt, startedMs })).ads[0];
  }
}
