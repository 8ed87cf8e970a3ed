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

export interface Terms {
  /** As it was sent, with every floor in the auction's currency. */
  request: VideoRequest;
  /** Units of a currency for one of the auction's. */
  rateOf: (currency: string) => number | undefined;
  ceilingMicros: number;
  /** How long a bid must stay good. */
  waitMs: number;
}

export interface ValidBid extends SeatedBid {
  price: BidPrice;
  /** The most that it can pay: its own price, or a fixed deal's. */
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
  // A slot's place is a promise to whoever buys it. In a dynamic pod, it is the bid that may ask for one.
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

/** Holds a bid to the rules for its length, whether that is the stated one or its VAST's. */
export function withLength(valid: ValidBid, durationMs: number): ValidBid | Refusal {
  const floorMicros = floorForLength(valid.lengthRules, durationMs);
  if (floorMicros === undefined) return 'wrong_duration';
  if (valid.priceMicros < floorMicros) return belowFloor(valid.dealId);
  return { ...valid, durationMs, floorMicros };
}

/** Checks one bid against the request that it answers, as far as that can be done without its markup. */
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
    // Named one by one, since a spread costs several times as much on this hot path.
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

/** The macros whose values are known as soon as the bid is. */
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
