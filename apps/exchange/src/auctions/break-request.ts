import type { Channel } from '#channels';
import type { Payload } from '#events';
import { AUCTION_TYPES, type Deal, SLOTS, type Video, type VideoImp, type VideoRequest, viewerFields } from '#openrtb';
import type { Device, Privacy } from '#privacy';
import { cpmOf, toMs } from '#units';
import { placeOf, ssaiOf } from './inventory';

export type BreakOffer = Pick<Payload<'auction.requested'>, 'breakKey' | 'airMs' | 'live' | 'pod'>;

const DEFAULT_MIMES = ['video/mp4', 'application/x-mpegURL'];
/** VAST 2.0 to 4.2, inline and wrapped. */
const PROTOCOLS = [2, 3, 5, 6, 7, 8, 11, 12, 13, 14];
const API_CODES = new Map([
  ['vpaid', [1, 2]],
  ['omid', [7]],
  ['simid', [8, 9]],
]);
/** Breaks slip, so a bid is asked to stay good for this much longer than planned. */
const SLIP_MS = 60_000;
const GENERIC_MIDROLL = -1;

const secondsOf = (duration: string | undefined): number | undefined =>
  duration === undefined ? undefined : Math.round(toMs(duration) / 1000);

/** `rqddurs` may not be sent with a minimum or a maximum (OpenRTB 2.6 §3.2.7), so those narrow it instead. */
function lengthsOf({ settings }: Channel, { minAdMs, maxAdMs = Infinity }: BreakOffer['pod'], poddur: number) {
  const minduration = minAdMs && Math.round(minAdMs / 1000);
  const maxduration = Math.min(poddur, Math.round(maxAdMs / 1000));
  const listed = settings.auction.adDurations?.map((each) => secondsOf(each) ?? 0) ?? [];
  if (listed.length === 0) return { minduration, maxduration };
  const fitting = listed.filter((seconds) => seconds >= (minduration ?? 0) && seconds <= maxduration);
  return { rqddurs: fitting.length > 0 ? fitting : listed };
}

function videoOf(channel: Channel, { breakKey, live, pod }: BreakOffer, device: Device): Video {
  const { auction, inventory } = channel.settings;
  const poddur = Math.max(1, Math.round(pod.durationMs / 1000));
  const frameworks = new Set([...(device.apiFrameworks ?? []), ...(device.omidPartnerName ? ['omid'] : [])]);
  const api = [...frameworks].flatMap((name) => API_CODES.get(name) ?? []);
  return {
    mimes: device.mimes?.length ? device.mimes : DEFAULT_MIMES,
    protocols: PROTOCOLS,
    w: inventory.width,
    h: inventory.height,
    linearity: 1,
    plcmt: 1,
    startdelay: live || pod.sequence ? GENERIC_MIDROLL : undefined,
    api: api.length > 0 ? api : undefined,
    battr: auction.blockedAttributes,
    podid: breakKey,
    poddur,
    maxseq: pod.maxAds,
    slotinpod: SLOTS.firstOrLast,
    ...lengthsOf(channel, pod, poddur),
    mincpmpersec: pod.floorMicrosPerSecond ? cpmOf(pod.floorMicrosPerSecond) : undefined,
    durfloors: auction.durationFloors?.map(({ minDuration, maxDuration, floorCpm }) => ({
      mindur: secondsOf(minDuration),
      maxdur: secondsOf(maxDuration),
      bidfloor: floorCpm,
    })),
  };
}

/** The request for one viewer's break, as one dynamic pod and before any bidder's deals. */
export function breakRequest(
  channel: Channel,
  offer: BreakOffer,
  { device, privacy, givn }: { device: Device; privacy: Privacy; givn?: string },
  { id, schain, secure }: { id: string; schain: NonNullable<VideoRequest['source']>['schain']; secure: boolean },
): VideoRequest {
  const { auction, currency } = channel.settings;
  const { omidPartnerName: omidpn, omidPartnerVersion: omidpv } = device;
  const imp: VideoImp = {
    id: '1',
    tagid: channel.assetKey,
    video: videoOf(channel, offer, device),
    bidfloor: cpmOf(offer.pod.floorMicros),
    bidfloorcur: currency,
    secure: Number(secure),
    ssai: ssaiOf(channel),
    exp: Math.ceil((Math.max(0, offer.airMs - Date.now()) + offer.pod.durationMs + SLIP_MS) / 1000),
  };
  return {
    id,
    imp: [imp],
    ...placeOf(channel, device, offer.live),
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

/** Adds the deals that one bidder is party to. A deal without a floor of its own has the open auction's. */
export function withDeals(request: VideoRequest, { settings }: Channel, bidderId: string): VideoRequest {
  const { deals, privateAuction, pricing } = settings.auction;
  const offered = deals.filter(({ bidders }) => bidders?.includes(bidderId) ?? true);
  if (offered.length === 0 && !privateAuction) return request;
  const dealsFor = ({ bidfloor, video: { mincpmpersec, durfloors } }: VideoImp): Deal[] =>
    offered.map((deal) => ({
      id: deal.id,
      ...(deal.floorCpm === undefined ? { bidfloor, mincpmpersec, durfloors } : { bidfloor: deal.floorCpm }),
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
