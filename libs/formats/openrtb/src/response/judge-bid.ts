import type { MacroValues } from '../macros';
import {
  AUCTION_TYPES,
  type Deal,
  isDynamic,
  type Position,
  SLOTS,
  type VideoImp,
  type VideoRequest,
} from '../request/bid-request';
import type { SeatedBid } from './bid-response';
import { blockedBy, domainOf } from './blocks';
import { buildLengthRules, floorForLength, type LengthRules, lowestFloorOf } from './length-rules';
import type { Refusal } from './loss';
import { type BidPrice, type Clearing, priceMicrosOf } from './price';

const VIDEO_MARKUP = 2;

/** The terms of an auction, against which `judgeBid` checks each bid. */
export interface Terms {
  /** The request as it was sent, with every floor in the auction's currency. */
  request: VideoRequest;
  /** Returns the units of a currency for one unit of the auction's, or undefined if the rate is not known. */
  rateOf: (currency: string) => number | undefined;
  /** The highest plausible price. A bid above it is refused. */
  ceilingMicros: number;
  /** The time until the ad will play. A bid whose `exp` is shorter is refused as expired. */
  waitMs: number;
}

/**
 * A bid that `judgeBid` has accepted, with its price in the auction's currency and the rules that still apply to it.
 */
export interface ValidBid extends SeatedBid {
  price: BidPrice;
  /** The most that the bid can pay: its own price, or a fixed deal's. */
  priceMicros: number;
  floorMicros: number;
  clearing: Clearing;
  dealId?: string;
  advertisers: string[];
  position: Position;
  lengthRules: LengthRules;
  durationMs?: number;
}

function resolvePosition(imp: VideoImp, asked: number | undefined): Position {
  // A structured slot's position is promised to whoever buys it. In a dynamic pod, the bid may ask for a position.
  const slot = isDynamic(imp) ? asked : imp.video.slotinpod;
  return (['first', 'last', 'firstOrLast'] as const).find((position) => SLOTS[position] === slot) ?? 'any';
}

function resolveClearing({ at }: VideoRequest, deal: Deal | undefined): Clearing {
  if (deal?.at === AUCTION_TYPES.fixed && deal.bidfloor) return 'fixed';
  return (deal?.at ?? at) === AUCTION_TYPES.second ? 'second' : 'first';
}

function findFault(
  { bid, unreadable, auctionId, grouped }: SeatedBid,
  { request, waitMs }: Terms,
): Refusal | undefined {
  if (unreadable) return unreadable === 'price' ? 'bad_price' : 'invalid_bid';
  if (auctionId && auctionId !== request.id) return 'wrong_auction';
  if (grouped) return 'grouped_bids';
  if (!(bid.price > 0)) return 'bad_price';
  if (bid.mtype && bid.mtype !== VIDEO_MARKUP) return 'bad_markup';
  return bid.exp && bid.exp * 1000 < waitMs ? 'expired' : undefined;
}

const belowFloor = (dealId: string | undefined): Refusal => (dealId ? 'below_deal_floor' : 'below_floor');

/**
 * Checks a valid bid against the rules for an ad of this length, which is either the bid's `dur` or the length in its
 * VAST. Returns the bid with that length and its floor, or the reason for refusing it.
 */
export function withLength(valid: ValidBid, durationMs: number): ValidBid | Refusal {
  const floorMicros = floorForLength(valid.lengthRules, durationMs);
  if (floorMicros === undefined) return 'wrong_duration';
  if (valid.priceMicros < floorMicros) return belowFloor(valid.dealId);
  return { ...valid, durationMs, floorMicros };
}

/**
 * Checks one bid against the request that it answers, as far as that can be done without its markup: price, floors,
 * deals, blocks and length. Returns the valid bid, or the reason for refusing it.
 *
 * @example
 * ```ts
 * import { judgeBid } from 'breakwater/openrtb';
 *
 * const request = { id: 'r1', imp: [{ id: '1', bidfloor: 10, video: { mimes: ['video/mp4'] } }] };
 * const terms = { request, rateOf: () => 1, ceilingMicros: 1_000_000, waitMs: 0 };
 *
 * judgeBid({ bid: { impid: '1', price: 8 }, currency: 'USD' }, terms); // => 'below_floor'
 * const verdict = judgeBid({ bid: { impid: '1', price: 12.5 }, currency: 'USD' }, terms);
 * if (typeof verdict !== 'string') {
 *   verdict.priceMicros; // => 12_500
 * }
 * ```
 */
export function judgeBid(seated: SeatedBid, terms: Terms): ValidBid | Refusal {
  const { bid } = seated;
  const { request } = terms;
  const fault = findFault(seated, terms);
  if (fault) return fault;
  const imp = request.imp.find(({ id }) => id === bid.impid);
  if (!imp) return 'unknown_imp';
  const deal = imp.pmp?.deals?.find(({ id }) => id === bid.dealid);
  if (bid.dealid && !deal) return 'unknown_deal';
  if (imp.pmp?.private_auction && !deal) return 'deal_required';

  const rate = terms.rateOf(seated.currency);
  if (rate === undefined) return 'no_rate';
  const bidMicros = priceMicrosOf(bid.price / rate);
  if (bidMicros > terms.ceilingMicros) return 'above_ceiling';
  const advertisers = bid.adomain?.map(domainOf).filter(Boolean) ?? [];
  const blocked = blockedBy(seated, advertisers, { request, imp, deal });
  if (blocked) return blocked;
  const clearing = resolveClearing(request, deal);
  const lengthRules = buildLengthRules(imp, deal);
  const floorMicros = clearing === 'fixed' ? (lengthRules.floorMicros ?? 0) : lowestFloorOf(lengthRules);
  if (bidMicros < floorMicros) return belowFloor(deal?.id);

  const valid: ValidBid = {
    // The fields are copied one by one, since a spread costs several times as much on this hot path.
    bid,
    currency: seated.currency,
    seat: seated.seat,
    responseId: seated.responseId,
    price: { bidCpm: bid.price, bidMicros, rate },
    priceMicros: clearing === 'fixed' ? floorMicros : bidMicros,
    floorMicros,
    clearing,
    dealId: deal?.id,
    advertisers,
    position: resolvePosition(imp, bid.slotinpod),
    lengthRules,
    durationMs: undefined,
  };
  return bid.dur ? withLength(valid, Math.round(bid.dur * 1000)) : valid;
}

/** Returns the values of the macros that are known as soon as the bid is, for `fillMacros`. */
export function macrosOf({ bid, seat, currency, responseId }: SeatedBid, auctionId: string): MacroValues {
  return {
    ID: auctionId,
    BID_ID: responseId ?? bid.id,
    IMP_ID: bid.impid,
    SEAT_ID: seat,
    AD_ID: bid.adid,
    CURRENCY: currency,
    MULTIPLIER: 1,
  };
}
