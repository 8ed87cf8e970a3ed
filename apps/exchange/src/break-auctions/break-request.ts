import { microsToCpm } from '#basics/units';
import type { Bidder, Channel } from '#domain/channels';
import type { AuctionViewer } from '#domain/events';
import {
  AUCTION_TYPES,
  type Deal,
  type VideoImp,
  type VideoRequest,
  viewerFields,
  withOneFormOfFloor,
} from '#formats/openrtb';
import type { Device } from '#formats/privacy';
import { buildAppOrSite, isStitched, viewerSsai } from '../inventory/inventory';
import { type AuctionedBreak, buildBreakVideo, buildViewerVideo } from './break-video';

/** A break may air late, so bidders are asked to keep a bid valid for this much longer than planned. */
const SLIP_MS = 60_000;

/** Describes a break as one dynamic pod, without anything that depends on the viewer. */
export function buildBreakImp(channel: Channel, adBreak: AuctionedBreak, secure: boolean): VideoImp {
  return withOneFormOfFloor({
    id: '1',
    tagid: channel.assetKey,
    video: buildBreakVideo(channel, adBreak),
    bidfloor: microsToCpm(adBreak.pod.floorMicros),
    bidfloorcur: channel.settings.currency,
    secure: Number(secure),
    exp: Math.ceil((Math.max(0, adBreak.airMs - Date.now()) + adBreak.pod.durationMs + SLIP_MS) / 1000),
  });
}

/** Builds the bid request for one viewer's break. `withDeals` then adds each bidder's deals. */
export function buildBreakRequest(
  channel: Channel,
  { imp, live }: { imp: VideoImp; live: boolean },
  viewer: AuctionViewer,
  { id, schain }: { id: string; schain: NonNullable<VideoRequest['source']>['schain'] },
): VideoRequest {
  const { auction, currency } = channel.settings;
  const { privacy, givn, appBundle } = viewer;
  const device: Device = viewer.device;
  const { omidPartnerName: omidpn, omidPartnerVersion: omidpv } = device;
  const ssai = viewerSsai(channel, viewer);
  return {
    id,
    imp: [{ ssai, ...imp, video: buildViewerVideo(channel, imp.video, viewer, isStitched(ssai)) }],
    ...buildAppOrSite(channel, device, live, appBundle),
    ...viewerFields(device, privacy),
    source: { tid: id, schain, ext: omidpn ? { omidpn, omidpv } : undefined },
    at: AUCTION_TYPES[auction.pricing],
    cur: [currency],
    bcat: auction.blockedCategories,
    badv: auction.blockedAdvertisers,
    // OpenRTB has no field for a PAL nonce.
    ext: givn ? { givn } : undefined,
  };
}

/**
 * Returns the open auction's floor, for use in a deal. A deal may have only one form of floor (OpenRTB 2.6
 * implementation notes, §7.11), and a 2.5 bidder knows only `bidfloor`.
 */
function openAuctionFloor({ bidfloor, video: { mincpmpersec, durfloors } }: VideoImp, { version }: Bidder) {
  const hasLengthFloors = Boolean(mincpmpersec) || Boolean(durfloors?.length);
  return { bidfloor: hasLengthFloors && version === '2.6' ? undefined : bidfloor, mincpmpersec, durfloors };
}

/** Adds the deals that one bidder is party to. A deal without a floor of its own has the open auction's. */
export function withDeals(request: VideoRequest, { settings }: Channel, bidder: Bidder): VideoRequest {
  const { deals, privateAuction, pricing } = settings.auction;
  const ownDeals = deals.filter(({ bidders }) => bidders?.includes(bidder.id) ?? true);
  if (ownDeals.length === 0 && !privateAuction) return request;
  const dealsFor = (imp: VideoImp): Deal[] =>
    ownDeals.map((deal) => ({
      id: deal.id,
      ...(deal.floorCpm === undefined ? openAuctionFloor(imp, bidder) : { bidfloor: deal.floorCpm }),
      bidfloorcur: settings.currency,
      at: AUCTION_TYPES[deal.pricing ?? pricing],
      wseat: deal.seats,
      wadomain: deal.advertisers,
    }));
  const imps = request.imp.map((imp) => ({
    ...imp,
    pmp: { private_auction: Number(privateAuction), deals: dealsFor(imp) },
  }));
  return { ...request, imp: imps };
}
