import { microsToCpm } from '#basics/units';
import type { Channel } from '#domain/channels';
import {
  AUCTION_TYPES,
  type BidRequest,
  type Deal,
  floorMicrosOf,
  type Video,
  type VideoImp,
  type VideoRequest,
} from '#formats/openrtb';
import type { VastVersion } from '#formats/vast';
import type { ExchangeRates } from '#shared/read-models';

const NON_LINEAR = 2;

/**
 * AdCOM 1.0's protocol codes for each VAST version, newest first. The codes for wrappers count too, since whoever can
 * follow a wrapper can read the inline ad that it leads to.
 */
const PROTOCOLS: [VastVersion, number[]][] = [
  ['4.2', [13, 14, 15, 16]],
  ['4.1', [11, 12]],
  ['4.0', [7, 8]],
  ['3.0', [3, 6]],
  ['2.0', [2, 5]],
];

/** Says which key sent a supply partner's request, and which network and channel it is for. */
export interface Account {
  network: string;
  keyId: string;
  /** The channel whose bidders may bid. */
  channel?: Channel;
}

/** One supply partner's request, put into the terms of our own auction. */
export interface SupplyAuction extends Account {
  /** The request with only the imps that we could fill, and with their floors in `currency`. */
  request: VideoRequest;
  currency: string;
  rates: ExchangeRates;
  biddersDeadlineMs: number;
  /** Reservations are made once the bidders have answered, so this is no earlier than their deadline. */
  reservationDeadlineMs: number;
}

/** Returns the newest VAST version that the imp takes, with its protocol code, or undefined if we can write none. */
export function chooseVastVersion({
  protocols,
  protocol,
}: Video): { version: VastVersion; protocol?: number } | undefined {
  const listed = protocols?.length ? protocols : protocol && [protocol];
  const found = PROTOCOLS.find(([, codes]) => !listed || codes.some((code) => listed.includes(code)));
  return found && { version: found[0], protocol: found[1][0] };
}

type Floors = Pick<Deal, 'bidfloor' | 'mincpmpersec' | 'durfloors'>;

/** Converts floors at a rate. Returns undefined if there are floors to convert and no rate. */
function convertFloors({ bidfloor, mincpmpersec, durfloors }: Floors, rate: number | undefined): Floors | undefined {
  if (rate === undefined) return bidfloor || mincpmpersec || durfloors?.length ? undefined : {};
  const floor = (cpm: number | undefined) => cpm && microsToCpm(floorMicrosOf(cpm * rate));
  return {
    bidfloor: floor(bidfloor),
    mincpmpersec: mincpmpersec && mincpmpersec * rate,
    durfloors: durfloors?.map((range) => ({ ...range, bidfloor: floor(range.bidfloor) })),
  };
}

/** Restates an imp in our auction's currency. Returns undefined for an imp that we cannot fill. */
function toLocalImp(imp: BidRequest['imp'][number], currency: string, rates: ExchangeRates): VideoImp | undefined {
  const { video, pmp } = imp;
  if (!video || video.linearity === NON_LINEAR || !chooseVastVersion(video)) return undefined;
  const rateFrom = (from: string | undefined) => rates.between(from || 'USD', currency);
  const floors = convertFloors({ ...video, bidfloor: imp.bidfloor }, rateFrom(imp.bidfloorcur));
  if (!floors) return undefined;
  const deals = pmp?.deals?.flatMap((deal) => {
    const own = convertFloors(deal, rateFrom(deal.bidfloorcur));
    const at = deal.at === AUCTION_TYPES.fixed ? deal.at : AUCTION_TYPES.first;
    return own ? { ...deal, ...own, bidfloorcur: currency, at } : [];
  });
  const { bidfloor, ...lengthFloors } = floors;
  const lengths = video.rqddurs?.length ? { minduration: undefined, maxduration: undefined } : {};
  return {
    ...imp,
    bidfloor,
    bidfloorcur: currency,
    video: { ...video, ...lengthFloors, ...lengths },
    pmp: pmp && { ...pmp, deals },
    // The extension is between the partner and us, and may hold the partner's account ids.
    ext: undefined,
  };
}

/**
 * Restates a partner's request for our own auction. That is at first price whatever the partner's is, because its
 * winner has still to win the partner's auction.
 */
export function toLocalRequest(request: BidRequest, currency: string, rates: ExchangeRates): VideoRequest {
  const imp = request.imp.flatMap((each) => toLocalImp(each, currency, rates) ?? []);
  return { ...request, imp, cur: [currency], at: AUCTION_TYPES.first };
}

const joined = <Item>(theirs?: Item[], ours?: Item[]): Item[] | undefined =>
  ours ? [...(theirs ?? []), ...ours] : theirs;

/** Adds the channel's blocks to the request. They apply to whatever is bought through the channel, from any source. */
export function withChannelBlocks(request: VideoRequest, { settings: { auction } }: Channel): VideoRequest {
  return {
    ...request,
    imp: request.imp.map((imp) => ({
      ...imp,
      video: { ...imp.video, battr: joined(imp.video.battr, auction.blockedAttributes) },
    })),
    badv: joined(request.badv, auction.blockedAdvertisers),
    bcat: joined(request.bcat, auction.blockedCategories),
  };
}

/**
 * Returns one of our `own` currencies if the partner accepts it, or else an accepted one that ours convert to. Returns
 * undefined if there is neither.
 */
export function chooseAnswerCurrency(
  { cur }: BidRequest,
  own: readonly string[],
  rates: ExchangeRates,
): string | undefined {
  const accepted = cur?.length ? cur : ['USD'];
  const convertible = (to: string): boolean => own.some((from) => rates.between(from, to) !== undefined);
  // A request that lists no currency takes any.
  return (
    own.find((each) => accepted.includes(each)) ?? accepted.find(convertible) ?? (cur?.length ? undefined : own[0])
  );
}
