import type { Ad, Creative } from '#formats/vast';

const INSECURE = /^\s*http:/i;
/** The fields that a player never loads: landing pages, names that look like URLs, and text for the ad's own code. */
const NOT_LOADED = new Set([
  ...[
    'clickThrough',
    'clickThroughUrl',
    'advertiser',
    'advertiserDomain',
    'categories',
    'wrapperLabels',
    'universalAdIds',
  ],
  ...['title', 'description', 'adSystem', 'vendor', 'extensions', 'adParameters', 'parameters'],
]);

function loadsInsecurely(value: unknown): boolean {
  if (typeof value === 'string') return INSECURE.test(value);
  if (typeof value !== 'object' || value === null) return false;
  return Object.entries(value).some(([field, each]) => !NOT_LOADED.has(field) && loadsInsecurely(each));
}

const keepSecure = <File extends { url: string }>(files: File[]): File[] =>
  files.filter(({ url }) => !INSECURE.test(url));

function withSecureFiles(creative: Creative): Creative {
  const { linear } = creative;
  if (!linear) return creative;
  const [mediaFiles, mezzanines] = [keepSecure(linear.mediaFiles), keepSecure(linear.mezzanines)];
  return { ...creative, linear: { ...linear, mediaFiles, mezzanines } };
}

function makeSecure(ad: Ad): Ad | undefined {
  if (!loadsInsecurely(ad)) return ad;
  const creatives = ad.creatives.map(withSecureFiles);
  const rest = { ...ad, creatives };
  return creatives.some(({ linear }) => linear?.mediaFiles.length === 0) || loadsInsecurely(rest) ? undefined : rest;
}

/** A campaign's ad is the same object in every request, so the result is cached by that object. */
const secureAds = new WeakMap<Ad, Ad | undefined>();

/**
 * Returns the ad as an imp that is `secure` may have it, or undefined if it cannot be made secure. Media files are
 * alternatives, so those without https are left out. A tracker cannot be left out, or the advertiser would pay for an
 * impression that was never reported to it.
 */
export function toSecureAd(ad: Ad): Ad | undefined {
  if (!secureAds.has(ad)) secureAds.set(ad, makeSecure(ad));
  return secureAds.get(ad);
}
