import type { Deal, VideoImp, VideoRequest } from '../request/bid-request';
import type { SeatedBid } from './bid-response';
import type { Refusal } from './loss';

/** The bare domain of an `adomain`, which some bidders send as a URL. */
export const domainOf = (advertiser: string): string =>
  /^(?:[a-z]+:\/\/)?(?:www\.)?([^/?#:]*)/.exec(advertiser.trim().toLowerCase())?.[1]?.replace(/\.$/, '') ?? '';

/** A domain stands for its subdomains too. */
function listsDomain(list: readonly string[], domain: string): boolean {
  return list.some((entry) => `.${domain}`.endsWith(`.${domainOf(entry)}`));
}

/** `IAB7` stands for `IAB7-3` too. */
function listsCategory(list: readonly string[], category: string): boolean {
  return list.some((entry) => `${category}-`.toUpperCase().startsWith(`${entry.trim()}-`.toUpperCase()));
}

/** Which of the request's blocks an ad's domains or categories run into, if any. */
export function blockedLabel(
  { badv = [], bcat = [] }: VideoRequest,
  advertisers: readonly string[],
  categories: readonly string[],
): Refusal | undefined {
  if (advertisers.some((domain) => listsDomain(badv, domain))) return 'blocked_advertiser';
  return categories.some((category) => listsCategory(bcat, category)) ? 'blocked_category' : undefined;
}

const admits = (seats: string[] | undefined, seat: string): boolean => !seats?.length || seats.includes(seat);

/** Bidders are told of the blocks, but nothing makes them comply. */
export function blockedBy(
  { bid, seat = '' }: SeatedBid,
  advertisers: readonly string[],
  { request, imp, deal }: { request: VideoRequest; imp: VideoImp; deal?: Deal },
): Refusal | undefined {
  if (!admits(request.wseat, seat) || request.bseat?.includes(seat) || !admits(deal?.wseat, seat)) {
    return 'blocked_seat';
  }
  if (bid.attr?.some((attribute) => imp.video.battr?.includes(attribute))) return 'blocked_attribute';
  if (bid.bundle && request.bapp?.includes(bid.bundle)) return 'blocked_app';
  const allowed = deal?.wadomain ?? [];
  if (allowed.length > 0 && !(advertisers.length > 0 && advertisers.every((each) => listsDomain(allowed, each)))) {
    return 'not_allowed_in_deal';
  }
  return blockedLabel(request, advertisers, bid.cat ?? []);
}
