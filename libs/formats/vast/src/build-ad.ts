import type { Ad, Creative, Linear, Link, Tracking } from './ad';

/** The fields from which `linearAd` builds an ad. */
export interface LinearAdFields extends Partial<Omit<Ad, 'creatives'>> {
  adSystem: string;
  title: string;
  creative?: Partial<Pick<Creative, 'id' | 'adId' | 'universalAdIds'>>;
  linear: Partial<Linear> & Pick<Linear, 'durationMs' | 'mediaFiles'>;
}

/**
 * Builds an ad with one linear creative. Every list that is not given is empty.
 *
 * @example
 * ```ts
 * import { durationMsOf, linearAd } from 'breakwater/vast';
 *
 * const ad = linearAd({
 *   adSystem: 'Example',
 *   title: 'Boots',
 *   linear: { durationMs: 15_000, mediaFiles: [{ url: 'https://cdn.example/boots.mp4', type: 'video/mp4' }] },
 * });
 * durationMsOf(ad); // => 15_000
 * ad.impressions; // => []
 * ```
 */
export function linearAd({ creative, linear, ...ad }: LinearAdFields): Ad {
  const { mezzanines = [], interactiveFiles = [], captions = [], icons = [] } = linear;
  const { tracking = [], clickTracking = [], customClicks = [] } = linear;
  const { categories = [], impressions = [], errorUrls = [], verifications = [], extensions = [] } = ad;
  const creatives = [
    {
      ...creative,
      universalAdIds: creative?.universalAdIds ?? [],
      linear: { ...linear, mezzanines, interactiveFiles, captions, icons, tracking, clickTracking, customClicks },
      extensions: [],
    },
  ];
  return { ...ad, categories, impressions, errorUrls, verifications, extensions, creatives };
}

/** The trackers that `addTrackers` adds to an ad. */
export interface Trackers {
  impressionUrls?: readonly string[];
  errorUrls?: readonly string[];
  clickUrls?: readonly string[];
  tracking?: readonly Tracking[];
}

const toLink = (url: string): Link => ({ url });

/**
 * Returns a copy of the ad with more trackers. Events and clicks go on the linear creatives, or on the non-linear ones
 * if there are none. The new error URLs go first, because VAST 2.0 and 3.0 have room for only one.
 *
 * @example
 * ```ts
 * import { addTrackers, linearAd } from 'breakwater/vast';
 *
 * const ad = linearAd({ adSystem: 'Example', title: 'Boots', linear: { durationMs: 15_000, mediaFiles: [] } });
 * const tracked = addTrackers(ad, { impressionUrls: ['https://tracker.example/seen'] });
 * tracked.impressions; // => [{ url: 'https://tracker.example/seen' }]
 * ```
 */
export function addTrackers(ad: Ad, trackers: Trackers): Ad {
  const { impressionUrls = [], errorUrls = [], clickUrls = [], tracking = [] } = trackers;
  const clicks = clickUrls.map(toLink);
  const add = ad.creatives.some((creative) => creative.linear) ? trackLinear : trackNonLinears;
  return {
    ...ad,
    impressions: [...ad.impressions, ...impressionUrls.map(toLink)],
    errorUrls: [...errorUrls, ...ad.errorUrls],
    creatives: ad.creatives.map((creative) => add(creative, tracking, clicks)),
  };
}

export function trackLinear(creative: Creative, tracking: readonly Tracking[], clicks: readonly Link[]): Creative {
  const { linear } = creative;
  if (!linear) return creative;
  return {
    ...creative,
    linear: {
      ...linear,
      tracking: linear.tracking.concat(tracking),
      clickTracking: linear.clickTracking.concat(clicks),
    },
  };
}

export function trackNonLinears(creative: Creative, tracking: readonly Tracking[], clicks: readonly Link[]): Creative {
  const { nonLinearAds } = creative;
  if (!nonLinearAds) return creative;
  const nonLinears = nonLinearAds.nonLinears.map((each) => ({
    ...each,
    clickTracking: each.clickTracking.concat(clicks),
  }));
  return { ...creative, nonLinearAds: { nonLinears, tracking: nonLinearAds.tracking.concat(tracking) } };
}
