import {
  type Campaign,
  campaignTerms,
  isMediaCreative,
  type MediaCreative,
  toInlineAd,
  whyExcluded,
} from '#domain/campaigns';
import { judgeBid, type Terms, type VideoImp, viewerOf } from '#formats/openrtb';
import { guessDeviceType } from '#formats/privacy';
import type { Ad } from '#formats/vast';
import { type Contender, contenderOf } from './contender';
import type { Account, Market } from './market';

/** The best campaigns fill a pod long before this many of their ads have been weighed. */
const MAX_CONTENDERS_PER_IMP = 48;
const GOAL_BID_SECONDS = { usual: 600, most: 3_600 };

const ads = new WeakMap<MediaCreative, Ad>();

function cachedAdOf(campaign: Campaign, creative: MediaCreative): Ad {
  const ad = ads.get(creative) ?? toInlineAd(campaign, creative);
  ads.set(creative, ad);
  return ad;
}

export const currencyOf = ({ settings }: Campaign, { channel }: Account): string =>
  settings.currency ?? channel?.settings.currency ?? 'USD';

/** House ads pay for nothing, and a frequency cap cannot be kept for viewers whom we do not know. */
export const mayBid = ({ settings }: Campaign): boolean =>
  settings.kind === 'direct' && settings.cpm > 0 && settings.frequencyCaps.length === 0;

/** Equal ads tie, and the first wins, so a random start shares a campaign's impressions among its creatives. */
function rotated<Item>(items: Item[]): Item[] {
  const start = Math.floor(Math.random() * items.length);
  return [...items.slice(start), ...items.slice(0, start)];
}

/** A bid ends with the flight. One that holds a place in a goal ends as soon as the partner's wait allows. */
function expiryOf({ settings: { impressionGoal, endTime } }: Campaign, { exp, video }: VideoImp): number | undefined {
  const flightEndMs = endTime === undefined ? undefined : Date.parse(endTime);
  if (impressionGoal === undefined) return flightEndMs;
  const seconds = Math.min((exp || GOAL_BID_SECONDS.usual) + (video.poddur ?? 0), GOAL_BID_SECONDS.most);
  return Math.min(Date.now() + seconds * 1000, flightEndMs ?? Infinity);
}

/** A campaign bids its CPM, and is held to the same rules as any bidder. */
function contendersOf(campaign: Campaign, imp: VideoImp, market: Market, terms: Terms): Contender[] {
  const { cpm: price, advertiserDomain, categories, creatives, dealIds } = campaign.settings;
  const { sourceKind, sourceId, priority } = campaignTerms(campaign);
  const dealid = imp.pmp?.deals?.find(({ id }) => dealIds?.includes(id))?.id;
  const adomain = advertiserDomain === undefined ? [] : [advertiserDomain];
  const expiresMs = expiryOf(campaign, imp);
  return rotated(creatives.filter(isMediaCreative)).flatMap((creative, index) => {
    const bid = { impid: imp.id, price, dealid, adomain, cat: categories, attr: creative.attributes };
    const valid = judgeBid({ bid, seat: market.network, currency: currencyOf(campaign, market) }, terms);
    if (typeof valid === 'string') return [];
    const origin = { id: `campaign:${sourceId}:${index}`, sourceKind, sourceId, priority, campaign, expiresMs };
    const contender = contenderOf(cachedAdOf(campaign, creative), valid, { request: market.request, imp }, origin);
    return typeof contender === 'string' ? [] : contender;
  });
}

export function campaignContenders(market: Market, campaigns: readonly Campaign[]): Contender[] {
  if (campaigns.length === 0) return [];
  const { request, rates, currency, channel } = market;
  const { type, ua, country } = viewerOf(request).device;
  const deviceType = type ?? (ua ? guessDeviceType(ua) : undefined);
  const opportunity = { airMs: Date.now(), assetKey: channel?.assetKey, deviceType, country };
  const worth = (campaign: Campaign): number =>
    campaign.settings.cpm * (rates.between(currencyOf(campaign, market), currency) ?? 0);
  const bestFirst = campaigns
    .filter((campaign) => !whyExcluded(campaign, opportunity))
    .sort((a, b) => b.settings.priority - a.settings.priority || worth(b) - worth(a));

  const terms: Terms = { request, rateOf: (to) => rates.between(currency, to), ceilingMicros: Infinity, waitMs: 0 };
  return request.imp.flatMap((imp) => {
    const found: Contender[] = [];
    for (const campaign of bestFirst) {
      if (found.push(...contendersOf(campaign, imp, market, terms)) >= MAX_CONTENDERS_PER_IMP) break;
    }
    return found;
  });
}
