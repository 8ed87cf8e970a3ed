import { Injectable } from '@nestjs/common';
import { randomUUID } from 'node:crypto';
import { groupBy } from '#basics/collections';
import { toStorableText } from '#basics/text';
import { epochDay, microsToCpm } from '#basics/units';
import { type AdEvent, BeaconSigner, beaconUrl } from '#domain/beacons';
import { fillMacros, isDynamic, priceMicrosOf, SLOTS, type ValidBid } from '#formats/openrtb';
import {
  type Ad,
  addTrackers,
  holdsOneErrorUrl,
  linearOf,
  type VastVersion,
  withQuartileTrackers,
  writeVast,
} from '#formats/vast';
import { Config } from '#platform/config';
import { buildReceipt } from '../bid-notices/receipt';
import type { BidderCandidate } from '../bidders/bidding.service';
import { markupMacros } from '../bidders/markup-macros';
import { viewerHeaders } from '../bidders/viewer-headers';
import { type Sale, SALE_LIFE_MS } from '../sales/sale';
import { SaleNoticesService } from '../sales/sale-notices.service';
import { chooseVastVersion, type SupplyAuction } from './supply-auction';
import type { BidResponse, SupplyBid } from './supply-auctions.schemas';
import type { SupplyCandidate } from './supply-candidate';

/** OpenRTB's `mtype` for video. */
const VIDEO_MARKUP = 2;
/** AdCOM's API framework code for Open Measurement. */
const OMID = 7;
const MAX_CRID_LENGTH = 128;

/** The user agent is sealed into our notice URL, which has little room. */
const MAX_USER_AGENT_BYTES = 512;

/** Builds the part of a sale that is needed to send the bidder its own bid notices later. */
function buildResold(
  { channel, currency }: SupplyAuction,
  resoldBid: BidderCandidate,
  valid: ValidBid,
): Sale['resold'] {
  const receipt = buildReceipt(valid, resoldBid, currency);
  const { burl } = receipt;
  const callHeaders = channel && burl ? viewerHeaders(channel, resoldBid.bidder, resoldBid.viewer, burl) : undefined;
  const ua = callHeaders?.headers['x-device-user-agent']?.slice(0, MAX_USER_AGENT_BYTES);
  const redirectIp = callHeaders?.redirectHeaders()?.['x-device-ip'];
  return {
    receipt,
    priceMicros: valid.priceMicros,
    device: callHeaders && { ip: callHeaders.headers['x-device-ip'], ua, redirectIp },
  };
}

function secondsUntilExpiry({ valid, expiresMs = Infinity }: SupplyCandidate, nowMs: number): number {
  return Math.min(valid.bid.exp || Infinity, Math.max(1, Math.round((expiresMs - nowMs) / 1000)), SALE_LIFE_MS / 1000);
}

/** `reservedId` is the id under which the bid has a reservation in its campaign's goal, if it has one. */
function buildSale(
  auction: SupplyAuction,
  winner: SupplyCandidate,
  currency: string,
  nowMs: number,
  reservedId?: string,
): Sale {
  const { network, keyId, channel, rates, request } = auction;
  const { sourceKind, sourceId, valid, resoldBid, durationMs, ad } = winner;
  const converted = (micros: number): number =>
    priceMicrosOf(microsToCpm(micros) * (rates.between(auction.currency, currency) ?? 0));
  // On a fixed deal we bid the deal's price, and a campaign still pays its own.
  const paysMore = !resoldBid && valid.price.bidMicros !== valid.priceMicros;
  return {
    id: reservedId ?? randomUUID(),
    day: epochDay(nowMs),
    network,
    keyId,
    channelId: channel?.id,
    assetKey: channel?.assetKey,
    sourceKind,
    sourceId,
    creativeId: toStorableText(valid.bid.crid || ad.creatives[0]?.id || ad.id || 'unknown', MAX_CRID_LENGTH),
    durationMs,
    currency,
    bidMicros: converted(valid.priceMicros),
    revenueMicros: paysMore ? converted(valid.price.bidMicros) : undefined,
    reserved: reservedId === undefined ? undefined : true,
    resold: resoldBid && buildResold(auction, resoldBid, valid),
    test: request.test ? true : undefined,
  };
}

/** Writes our bid response. It stores nothing: the notice URLs and beacons carry all that is needed later. */
@Injectable()
export class BidResponseWriter {
  constructor(
    private readonly config: Config,
    private readonly signer: BeaconSigner,
    private readonly notices: SaleNoticesService,
  ) {}

  /** Writes one bid for each winner, priced in `currency`. The auction's currency must convert to that. */
  write(
    auction: SupplyAuction,
    winners: SupplyCandidate[],
    currency: string,
    reservedIds: ReadonlyMap<SupplyCandidate, string>,
  ): BidResponse {
    const seats = groupBy(winners, ({ valid }) => valid.seat || auction.network);
    return {
      id: auction.request.id,
      cur: currency,
      seatbid: [...seats].map(([seat, ads]) => ({
        seat,
        bid: ads.map((each) => this.writeBid(auction, each, currency, reservedIds.get(each))),
      })),
    };
  }

  private writeBid(auction: SupplyAuction, winner: SupplyCandidate, currency: string, reservedId?: string): SupplyBid {
    const nowMs = Date.now();
    const { imp, valid, resoldBid, advertisers, categories, durationMs } = winner;
    const sale = buildSale(auction, winner, currency, nowMs, reservedId);
    const { version = '4.2', protocol } = chooseVastVersion(imp.video) ?? {};
    const adServingId = winner.ad.adServingId ?? `Breakwater-${sale.id}`;
    // `pricing` is dropped, so that the partner does not learn what the ad's source pays us.
    const ad = { ...winner.ad, sequence: undefined, pricing: undefined, adServingId };
    const adm = writeVast([sale.test ? ad : this.withBeacons(ad, sale, version, nowMs)], version);
    const media = linearOf(ad)?.mediaFiles[0];
    return {
      id: sale.id,
      impid: imp.id,
      price: microsToCpm(sale.bidMicros),
      // An ad from behind a bidder's wrapper may still have auction macros. Left unfilled, they would get the partner's
      // price.
      adm: resoldBid && adm.includes('AUCTION_') ? fillMacros(adm, markupMacros(valid, resoldBid.auctionId)) : adm,
      ...this.notices.buildUrls(sale, nowMs),
      cid: sale.sourceId,
      crid: sale.creativeId,
      adomain: advertisers,
      cat: categories,
      attr: valid.bid.attr,
      dealid: valid.dealId,
      dur: durationMs / 1000,
      slotinpod: isDynamic(imp) && valid.position !== 'any' ? SLOTS[valid.position] : undefined,
      exp: secondsUntilExpiry(winner, nowMs),
      mtype: VIDEO_MARKUP,
      protocol,
      apis:
        ad.verifications.length > 0 || [...(valid.bid.api ?? []), ...(valid.bid.apis ?? [])].includes(OMID)
          ? [OMID]
          : undefined,
      w: media?.width,
      h: media?.height,
    };
  }

  private withBeacons(ad: Ad, sale: Sale, version: VastVersion, nowMs: number): Ad {
    const { id: saleId, network, day, sourceKind, sourceId, creativeId, channelId, currency } = sale;
    const subject = {
      kind: 'sale',
      saleId,
      network,
      day,
      sourceKind,
      sourceId,
      creativeId,
      channelId,
      currency,
    } as const;
    const token = this.signer.sign(subject, nowMs + SALE_LIFE_MS);
    const url = (event: AdEvent): string => beaconUrl(this.config.publicUrl, token, event);
    // A sale stores nothing from which we could relay the advertiser's error URL, so ours never displaces it.
    const hasRoomForError = !holdsOneErrorUrl(version) || ad.errorUrls.length === 0;
    return addTrackers(withQuartileTrackers(ad, url), {
      impressionUrls: [url('impression')],
      errorUrls: hasRoomForError ? [url('error')] : [],
      clickUrls: [url('click')],
      tracking: [{ event: 'skip', url: url('skip') }],
    });
  }
}
