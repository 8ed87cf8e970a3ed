import { Injectable } from '@nestjs/common';
import { chunk } from '#basics/collections';
import { toMs } from '#basics/units';
import { TAG_BREAK_KEY } from '#domain/breaks';
import type { AuctionBid, AuctionResult } from '#domain/events';
import type { SlotRule } from '#domain/pods';
import { floorForLength } from '#formats/openrtb';
import type { Device } from '#formats/privacy';
import { type Ad, durationMsOf, playableAd } from '#formats/vast';
import { AuctionClient } from './auction-client';
import { DecisionBatch } from './decision-batch';
import type { Source } from './source-call';
import { VastClient } from './vast-client';
import { ViewerDemand } from './viewer-demand';

/** A session's own data is at most 64 KiB, so a request for this many stays within an event's size limit. */
const VIEWERS_PER_REQUEST = 100;
/** The time added to the slowest bidder's timeout, for the events both ways and for markup that comes by `nurl`. */
const EXCHANGE_ALLOWANCE_MS = 1_500;
const WRAPPER_TIMEOUT_MS = 2_000;

const SLOT_RULES: Record<AuctionBid['position'], SlotRule | undefined> = {
  any: undefined,
  first: 'first',
  last: 'last',
  firstOrLast: 'first-or-last',
};

const bidderSource = (sourceId: string): Source => ({ sourceKind: 'bidder', sourceId });

/** Returns the ad's length without the creatives that this player cannot run, such as a VPAID copy of the video. */
function playableDurationMs(ad: Ad, { mimes: mediaTypes, apiFrameworks }: Device): number | undefined {
  const playability = ad.creatives.length > 1 ? playableAd(ad, { mediaTypes, apiFrameworks }) : undefined;
  return durationMsOf(playability?.playable ? playability.ad : ad);
}

/** A viewer, and the bidders whose rate caps allow them to be asked about that viewer. */
interface AuctionViewer {
  demand: ViewerDemand;
  bidderIds: string[];
}

/** Gets bids from the exchange, follows each bid's VAST, and turns it into a candidate. */
@Injectable()
export class BidderSource {
  constructor(
    private readonly auctions: AuctionClient,
    private readonly client: VastClient,
  ) {}

  async ask(batch: DecisionBatch, auctionViewers: AuctionViewer[]): Promise<void> {
    await Promise.all(chunk(auctionViewers, VIEWERS_PER_REQUEST).map((some) => this.runAuction(batch, some)));
  }

  private async runAuction(batch: DecisionBatch, auctionViewers: AuctionViewer[]): Promise<void> {
    const { breakToFill, rules } = batch;
    const slowestMs = Math.max(...breakToFill.bidders.map(({ timeout }) => toMs(timeout)));
    // A plain ad tag does not say where in the content its ads will play.
    const isTag = breakToFill.breakKey === TAG_BREAK_KEY;
    const results = await this.auctions.request({
      channelId: breakToFill.channel.id,
      breakKey: breakToFill.breakKey,
      deadlineMs: Date.now() + batch.timeoutWithinDeadline(slowestMs + EXCHANGE_ALLOWANCE_MS),
      airMs: breakToFill.airMs,
      live: breakToFill.live,
      pod: {
        durationMs: breakToFill.targetMs - (rules.openingBumperMs ?? 0) - (rules.closingBumperMs ?? 0),
        maxAds: rules.maxAds,
        minAdMs: rules.minAdDurationMs,
        maxAdMs: rules.maxAdDurationMs,
        toleranceMs: rules.toleranceMs,
        floorMicros: rules.floorMicros,
        floorMicrosPerSecond: rules.floorMicrosPerSecond,
        sequence: breakToFill.sequence,
        position: isTag ? undefined : breakToFill.position,
        separateAdvertisers: rules.separateAdvertisers,
        separateCategories: rules.separateCategories,
      },
      viewers: auctionViewers.map(({ demand: { session }, bidderIds }) => ({
        sessionId: session.id,
        device: session.device,
        privacy: session.privacy,
        givn: session.params.givn,
        appBundle: session.params.app_bundle,
        reporting: session.reporting,
        fromTag: session.fromTag,
        bidderIds,
      })),
    });
    await Promise.all(
      auctionViewers.map(async ({ demand, bidderIds }) => {
        const result = results.get(demand.session.id);
        if (result) return this.addResult(batch, demand, result);
        for (const id of bidderIds)
          demand.recordCall({ ...bidderSource(id), outcome: 'timeout', detail: 'the exchange did not answer' });
      }),
    );
  }

  private async addResult(
    batch: DecisionBatch,
    demand: ViewerDemand,
    { calls, refused, bids }: AuctionResult,
  ): Promise<void> {
    for (const { bidderId, latencyMs, ...call } of calls) {
      demand.recordCall({
        ...bidderSource(bidderId),
        ...call,
        latencyMs: call.outcome === 'backed_off' ? undefined : Math.round(latencyMs),
      });
    }
    for (const { bidderId, expiresMs, ...refusal } of refused) {
      demand.refuse({ ...bidderSource(bidderId), ...refusal });
      if (expiresMs !== undefined) demand.expiringTooSoon.push({ priceMicros: refusal.priceMicros ?? 0, expiresMs });
    }
    await Promise.all(bids.map((bid) => this.addBid(batch, demand, bid)));
  }

  private async addBid(batch: DecisionBatch, demand: ViewerDemand, bid: AuctionBid): Promise<void> {
    const settings = batch.breakToFill.bidders.find(({ id }) => id === bid.bidderId);
    const disclosure = batch.buildDisclosure(demand.session, settings);
    const timeoutMs = batch.timeoutWithinDeadline(WRAPPER_TIMEOUT_MS);
    const { ads, faults } = await this.client.resolve({ source: { markup: bid.markup }, disclosure, timeoutMs });
    // A bid buys one impression, however many ads its markup holds.
    const [ad] = ads;
    const { creativeId, advertisers, categories, priceMicros, receipt } = bid;
    const source = bidderSource(bid.bidderId);
    const refuse = (reason: string, detail?: string): void =>
      demand.refuse({ ...source, creativeId, priceMicros, receipt, reason, detail });
    if (!ad) return refuse('bad_markup', faults[0]?.message);
    // The length is checked again against the VAST, since the exchange may have known only what the bid stated.
    const durationMs = playableDurationMs(ad, demand.session.device);
    const lengthRules = { floorMicros: bid.floorMicros, ...bid.lengthRules };
    const floorMicros = durationMs ? floorForLength(lengthRules, durationMs) : bid.floorMicros;
    if (floorMicros === undefined) return refuse('wrong_duration');
    if (priceMicros < floorMicros) return refuse(bid.dealId ? 'below_deal_floor' : 'below_floor');
    const errorCode = demand.addCandidate(ad, {
      ...source,
      creativeId,
      advertisers,
      categories,
      bid: { ...bid, floorMicros },
      priceMicros: bid.rankMicros,
      priority: bid.priority ?? settings?.priority,
      slot: SLOT_RULES[bid.position],
      // The bid's price has been checked against its own floors above, and a deal's may be below the channel's. So the
      // solver must not check its ranking price against the channel's floor.
      floorExempt: true,
      vendorId: settings?.vendorId,
      mayBeSpare: true,
    });
    if (errorCode !== undefined) this.client.reportRefused(ad, errorCode, disclosure);
  }
}
