import { Injectable } from '@nestjs/common';
import { withDeadline } from '#basics/concurrency';
import type { Bidder, Channel } from '#domain/channels';
import { recipientsOf, viewerMacros } from '#domain/disclosure';
import { isDynamic, type Refusal, type VideoRequest, viewerOf, withOneFormOfFloor } from '#formats/openrtb';
import type { Device } from '#formats/privacy';
import { type Ad, type FetchVast, macrosFor, type MacroValues, MAX_DOCUMENT_BYTES, resolveVast } from '#formats/vast';
import { Outbound } from '#platform/outbound';
import { RateCapRepository } from '#shared/rate-caps';
import { type Auction, Bidding, type Entry } from '../bidders/bidding';
import { mayHoldWrapper } from '../bidders/markup';
import { SupplyChain } from '../bidders/supply-chain';
import { viewerHeaders } from '../bidders/viewer-headers';
import { receiptOf } from '../notices/receipt';
import { bidderOf, PartnerCounts } from '../reports/partner-counts';
import { canCarry } from '../sales/sale-notices';
import { type Contender, contenderOf } from './contender';
import type { Market } from './market';

/** The channel's floor holds for whatever its bidders buy through it, at any length. */
function underChannelFloor(request: VideoRequest, { settings: { floorCpm } }: Channel): VideoRequest {
  const raised = <Floor extends { bidfloor?: number }>(floor: Floor): Floor => ({
    ...floor,
    bidfloor: Math.max(floor.bidfloor ?? 0, floorCpm),
  });
  const imp = request.imp.map((each) =>
    withOneFormOfFloor({ ...raised(each), video: { ...each.video, durfloors: each.video.durfloors?.map(raised) } }),
  );
  return { ...request, imp };
}

/** Offers a supply partner's imps to a channel's bidders. */
@Injectable()
export class Resale {
  constructor(
    private readonly bidding: Bidding,
    private readonly budgets: RateCapRepository,
    private readonly counts: PartnerCounts,
    private readonly outbound: Outbound,
    private readonly supplyChain: SupplyChain,
  ) {}

  async contenders({ channel, rates, deadlineMs, request: theirs }: Market): Promise<Contender[]> {
    if (!channel) return [];
    const id = this.supplyChain.newRequestId(channel.network);
    // Without the partner's chain, we cannot say that ours is complete.
    const schain = this.supplyChain.extend(channel, id, theirs.source?.schain ?? { complete: 0 });
    const request = { ...underChannelFloor(theirs, channel), id, source: { ...theirs.source, schain } };
    // The partner says how long the ad may have to wait; a shorter `exp` is passed on for it to judge.
    const auction = { channel, rates, deadlineMs, airMs: Date.now() };
    const { bidders } = channel.settings;
    const takesOneAd = request.imp.length === 1 && !request.imp.some(isDynamic);
    const unread: Entry[] = [];
    const examined = await Promise.all(
      bidders.map(async (bidder) => {
        const entries = await this.ask(auction, bidder, request);
        // A wrapper is followed at once, while there is time. Inline markup can wait to see whether it is needed.
        const canWait = ({ markup }: Entry): boolean => takesOneAd && !mayHoldWrapper(markup);
        const started = entries.flatMap((entry, index) => {
          if (!canWait(entry)) return this.admit(auction, request, entry, `${bidder.id}:${index}`);
          unread.push(entry);
          return [];
        });
        return Promise.all(started);
      }),
    );
    return [...examined.flat(), await this.bestOf(auction, request, unread)].filter((each) => each !== undefined);
  }

  private async ask(auction: Auction, bidder: Bidder, request: VideoRequest): Promise<Entry[]> {
    if (bidder.maxQps === undefined || (await this.hasRoom(auction, bidder))) {
      return (await this.bidding.ask(auction, bidder, request)).entries;
    }
    this.counts.add(bidderOf(auction.channel, bidder.id), 'call:rate_capped');
    return [];
  }

  /** Only one of these can win, so the markup of those below the best sound bid is never parsed. */
  private async bestOf(auction: Auction, request: VideoRequest, entries: Entry[]): Promise<Contender | undefined> {
    const rank = ({ valid, bidder }: Entry): number => valid.priceMicros * bidder.priceAdjustment;
    let best: Contender | undefined;
    for (const entry of entries.sort((a, b) => b.bidder.priority - a.bidder.priority || rank(b) - rank(a))) {
      if (best) this.bidding.lose(auction.channel, entry, 'outbid');
      else best = await this.admit(auction, request, entry, entry.bidder.id);
    }
    return best;
  }

  private async admit(
    auction: Auction,
    request: VideoRequest,
    entry: Entry,
    name: string,
  ): Promise<Contender | undefined> {
    const verdict = await this.examine(auction, request, entry, `bidder:${name}`);
    if (typeof verdict !== 'string') return verdict;
    this.bidding.refuse(auction.channel, entry, verdict);
    return undefined;
  }

  /** While the shared bucket cannot be reached, the cap is kept by not asking. */
  private async hasRoom({ channel, deadlineMs }: Auction, { id, maxQps }: Bidder): Promise<boolean> {
    const taken = this.budgets.take({ channelId: channel.id, kind: 'bidder', id, maxQps }, 1).catch(() => 0);
    return (await withDeadline(taken, deadlineMs - Date.now(), 0)) > 0;
  }

  private async examine(
    auction: Auction,
    request: VideoRequest,
    entry: Entry,
    id: string,
  ): Promise<Contender | Refusal> {
    const { bidder, valid, impId } = entry;
    const imp = request.imp.find((each) => each.id === impId);
    if (!imp) return 'unknown_imp';
    if (!canCarry(receiptOf(valid, entry, auction.channel.settings.currency))) return 'too_large';
    const ad = await this.adOf(auction, entry, request);
    if (!ad) return 'bad_markup';
    const { expiresMs } = ad;
    const origin = {
      id,
      sourceKind: 'bidder',
      sourceId: bidder.id,
      priority: bidder.priority,
      entry,
      expiresMs,
      signatureParams: auction.channel.settings.delivery.signatureParams,
    } as const;
    return contenderOf(ad, valid, { request, imp }, origin);
  }

  /** Wrappers are followed, since only the ad behind them shows its length and its media. A bid buys one ad. */
  private async adOf(
    { channel, deadlineMs }: Auction,
    { markup, bidder }: Entry,
    request: VideoRequest,
  ): Promise<Ad | undefined> {
    const inline = await resolveVast({ markup }, { timeoutMs: 0, startedMs: Date.now() });
    if (inline.unfollowed.length === 0) return inline.ads[0];

    const viewer = viewerOf(request);
    const deviceAt = (url: string): Device => recipientsOf(channel.settings).deviceFor(viewer, bidder, url);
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
