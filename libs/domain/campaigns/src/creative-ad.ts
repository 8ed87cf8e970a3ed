import { cpmToMicros, toMs } from '#basics/units';
import { type Ad, addTrackers, formatClockTime, linearAd } from '#formats/vast';
import type { Campaign } from './campaign';
import { type Creative, guessMediaType, type MediaCreative } from './creative';

/** This is added to a house campaign's priority. It puts the best house ad below the worst of any other source. */
const HOUSE_PRIORITY = -1_000;
const STREAMING_TYPE = /mpegurl|dash\+xml/i;

/** The terms on which a campaign's ads compete with other candidates. */
interface CampaignTerms {
  sourceKind: 'campaign' | 'house';
  sourceId: string;
  priceMicros: number;
  priority: number;
  floorExempt: boolean;
  /** The advertiser's name and domain, for competitive separation. */
  advertisers: string[];
  categories: string[];
}

export function campaignTerms({ id, settings }: Campaign): CampaignTerms {
  const isHouse = settings.kind === 'house';
  return {
    sourceKind: isHouse ? 'house' : 'campaign',
    sourceId: id,
    priceMicros: cpmToMicros(settings.cpm),
    priority: settings.priority + (isHouse ? HOUSE_PRIORITY : 0),
    floorExempt: isHouse,
    advertisers: [settings.advertiser, settings.advertiserDomain].filter((name) => name !== undefined),
    categories: settings.categories,
  };
}

/** Returns the ad with the trackers that the operator set on the creative. */
export function addCreativeTrackers({ trackers = {} }: Creative, ad: Ad): Ad {
  const { impression, error, click, ...events } = trackers;
  const tracking = Object.entries(events).flatMap(([event, urls = []]) => urls.map((url) => ({ event, url })));
  return addTrackers(ad, { impressionUrls: impression, errorUrls: error, clickUrls: click, tracking });
}

/** Returns the creative as an inline ad, with the advertiser's trackers and none of ours. */
export function toInlineAd({ id, settings }: Campaign, creative: MediaCreative): Ad {
  const { title, duration, skipAfter, clickThroughUrl, mediaFiles } = creative;
  const ad = linearAd({
    id,
    adSystem: 'Breakwater',
    title: title ?? settings.displayName ?? id,
    advertiser: settings.advertiser ?? settings.advertiserDomain,
    categories: settings.categories.map((code) => ({ code, authority: 'https://iabtechlab.com' })),
    // A creative's own id is unique only in its campaign, and pods tell creatives apart by this one.
    creative: { id: `${id}/${creative.id}` },
    linear: {
      durationMs: toMs(duration),
      skipOffset: skipAfter && formatClockTime(toMs(skipAfter)),
      clickThrough: clickThroughUrl === undefined ? undefined : { url: clickThroughUrl },
      mediaFiles: mediaFiles.map(({ type: stated, ...file }) => {
        const type = stated ?? guessMediaType(file.url);
        return { ...file, type, delivery: STREAMING_TYPE.test(type) ? 'streaming' : 'progressive' };
      }),
    },
  });
  return addCreativeTrackers(creative, ad);
}
