import { findBlock, listsAdvertiser } from '#formats/vast';
import type { Deal, VideoImp, VideoRequest } from '../request/bid-request';
import type { SeatedBid } from './bid-response';
import type { Refusal } from './loss';

/** Returns the bare domain of an `adomain` entry, which some bidders send as a URL. */
export const domainOf = (advertiser: string): string =>
  /^(?:[a-z]+:\/\/)?(?:www\.)?([^/?#:]*)/.exec(advertiser.trim().toLowerCase())?.[1]?.replace(/\.$/, '') ?? '';

/** Checks an ad's advertisers and categories against the request's `badv` and `bcat`. Returns the refusal, if any. */
export function blockedLabel(
  { badv, bcat }: VideoRequest,
  advertisers: readonly string[],
  categories: readonly string[],
): Refusal | undefined {
  return findBlock({ blockedAdvertisers: badv, blockedCategories: bcat }, { advertisers, categories })?.reason;
}

const allowsSeat = (seats: string[] | undefined, seat: string): boolean => !seats?.length || seats.includes(seat);

/**
 * Checks a bid against every block of the request and its deal. Bidders are told of the blocks, but need not comply.
 */
export function blockedBy(
  { bid, seat = '' }: SeatedBid,
  advertisers: readonly string[],
  { request, imp, deal }: { request: VideoRequest; imp: VideoImp; deal?: Deal },
): Refusal | undefined {
  if (!allowsSeat(request.wseat, seat) || request.bseat?.includes(seat) || !allowsSeat(deal?.wseat, seat)) {
    return 'blocked_seat';
  }
  if (bid.attr?.some((attribute) => imp.video.battr?.includes(attribute))) return 'blocked_attribute';
  if (bid.bundle && request.bapp?.includes(bid.bundle)) return 'blocked_app';
  const allowed = deal?.wadomain ?? [];
  if (allowed.length > 0 && !(advertisers.length > 0 && advertisers.every((each) => listsAdvertiser(allowed, each)))) {
    return 'not_allowed_in_deal';
  }
  return blockedLabel(request, advertisers, bid.cat ?? []);
}
