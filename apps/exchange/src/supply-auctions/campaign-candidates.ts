import {
  type Campaign,
  campaignTerms,
  findExclusion,
  isMediaCreative,
  type MediaCreative,
  toInlineAd,
} from '#domain/campaigns';
import { judgeBid, type Terms, type VideoImp, viewerOf } from '#formats/openrtb';
import { guessDeviceType } from '#formats/privacy';
import type { Ad } from '#formats/vast';
import type { Account, SupplyAuction } from './supply-auction';
import { type SupplyCandidate, toSupplyCandidate } from './supply-candidate';

/** No more campaigns are considered once an imp has this many candidates, which is more than enough to fill a pod. */
const MAX_CANDIDATES_PER_IMP = 48;
/** How long a bid with a reservation lasts when the imp states no `exp`, and how long it may last at most. */
const GOAL_BID_SECONDS = { usual: 600, most: 3_600 };

const adsByCreative = new WeakMap<MediaCreative, Ad>();

function toCachedAd(campaign: Campaign, creative: MediaCreative): Ad {
  const ad = adsByCreative.get(creative) ?? toInlineAd(campaign, creative);
  adsByCreative.set(creative, ad);
  return ad;
}

export const campaignCurrency = ({ settings }: Campaign, { channel }: Account): string =>
  settings.currency ?? channel?.settings.currency ?? 'USD';

/**
 * Says whether a campaign may bid to supply partners. House ads pay nothing, and a frequency cap cannot be kept for
 * viewers whom we do not know.
 */
export const mayBid = ({ settings }: Campaign): boolean =>
  settings.kind === 'direct' && settings.cpm > 0 && settings.frequencyCaps.length === 0;

/**
 * Rotates the list to a random start. A campaign's creatives all bid the same price and the first wins a tie, so this
 * spreads its impressions among them.
 */
function rotateRandomly<Item>(items: Item[]): Item[] {
  const start = Math.floor(Math.random() * items.length);
  return [...items.slice(start), ...items.slice(0, start)];
}

/**
 * Returns when a campaign's bid expires, which is at the end of its flight, if it has one. A bid with a reservation
 * ties up part of the goal, so it lasts only for the imp's `exp` plus the length of the pod.
 */
function bidExpiryMs(
  { settings: { impressionGoal, endTime } }: Campaign,
  { exp, video }: VideoImp,
): number | undefined {
  const flightEndMs = endTime === undefined ? undefined : Date.parse(endTime);
  if (impressionGoal === undefined) return flightEndMs;
  const seconds = Math.min((exp || GOAL_BID_SECONDS.usual) + (video.poddur ?? 0), GOAL_BID_SECONDS.most);
  return Math.min(Date.now() + seconds * 1000, flightEndMs ?? Infinity);
}

/** Returns those of a campaign's ads that fit the imp. A campaign bids its CPM, under the same rules as a bidder. */
function candidatesForImp(campaign: Campaign, imp: VideoImp, auction: SupplyAuction, terms: Terms): SupplyCandidate[] {
  const { cpm: price, advertiserDomain, categories, creatives, dealIds } = campaign.settings;
  const { sourceKind, sourceId, priority } = campaignTerms(campaign);
  const dealid = imp.pmp?.deals?.find(({ id }) => dealIds?.includes(id))?.id;
  const adomain = advertiserDomain === undefined ? [] : [advertiserDomain];
  const expiresMs = bidExpiryMs(campaign, imp);
  return rotateRandomly(creatives.filter(isMediaCreative)).flatMap((creative, index) => {
    const bid = { impid: imp.id, price, dealid, adomain, cat: categories, attr: creative.attributes };
    const valid = judgeBid({ bid, seat: auction.network, currency: campaignCurrency(campaign, auction) }, terms);
    if (typeof valid === 'string') return [];
    const source = { id: `campaign:${sourceId}:${index}`, sourceKind, sourceId, priority, campaign, expiresMs };
    const candidate = toSupplyCandidate(
      toCachedAd(campaign, creative),
      valid,
      { request: auction.request, imp },
      source,
    );
    return typeof candidate === 'string' ? [] : candidate;
  });
}

/** Returns, for each imp, the fitting ads of the best campaigns that target this viewer. */
export function findCampaignCandidates(auction: SupplyAuction, campaigns: readonly Campaign[]): SupplyCandidate[] {
  if (campaigns.length === 0) return [];
  const { request, rates, currency, channel } = auction;
  const { type, ua, country } = viewerOf(request).device;
  const deviceType = type ?? (ua ? guessDeviceType(ua) : undefined);
  const opportunity = { airMs: Date.now(), assetKey: channel?.assetKey, deviceType, country };
  const convertedCpm = (campaign: Campaign): number =>
    campaign.settings.cpm * (rates.between(campaignCurrency(campaign, auction), currency) ?? 0);
  const bestFirst = campaigns
    .filter((campaign) => !findExclusion(campaign, opportunity))
    .sort((a, b) => b.settings.priority - a.settings.priority || convertedCpm(b) - convertedCpm(a));

  const terms: Terms = { request, rateOf: (to) => rates.between(currency, to), ceilingMicros: Infinity, waitMs: 0 };
  return request.imp.flatMap((imp) => {
    const found: SupplyCandidate[] = [];
    for (const campaign of bestFirst) {
      if (found.push(...candidatesForImp(campaign, imp, auction, terms)) >= MAX_CANDIDATES_PER_IMP) break;
    }
    return found;
  });
}
