import type { Ad, MediaFile, Pricing } from './ad';
import { categoriesOf, linearOf } from './ad-facts';
import { creativeKeyOf } from './creative-identity';
import { playableAd } from './playability';
import type { Hop, ResolveOptions } from './resolve/chain';
import { type ResolvedFault, resolveVast, type VastSource } from './resolve/resolve-vast';

/** The summary of one ad in a `VastInspection`. */
export interface InspectedAd {
  id?: string;
  sequence?: number;
  adSystem: string;
  title: string;
  advertiser?: string;
  categories: string[];
  pricing?: Pricing;
  creativeKey: string;
  durationMs?: number;
  skipOffset?: string;
  mediaFiles: MediaFile[];
  companions: number;
  nonLinears: number;
  verificationVendors: string[];
  /** How many URLs each event has, `impression`, `error` and `click` included. */
  trackers: Record<string, number>;
  /** Problems that would cost the ad plays or money, although it can be read. */
  warnings: string[];
}

/** The result of `inspectVast`: a `Resolution` with its ads summarized and its times rounded. */
export interface VastInspection {
  elapsedMs: number;
  chain: Hop[];
  ads: InspectedAd[];
  unfollowed: string[];
  faults: ResolvedFault[];
}

/**
 * Resolves a tag or a document, and summarizes the result for people to read. It requests only VAST, and never a
 * tracker, error URL or media file.
 *
 * @example
 * ```ts
 * import { inspectVast, linearAd, writeVast } from 'breakwater/vast';
 *
 * const mediaFiles = [{ url: 'https://cdn.example/boots.mp4', type: 'video/mp4' }];
 * const ad = linearAd({ adSystem: 'Example', title: 'Boots', linear: { durationMs: 15_000, mediaFiles } });
 * const { ads } = await inspectVast({ markup: writeVast([ad], '4.2') }, { timeoutMs: 1_000 });
 * ads[0].warnings; // => ['it has no Impression URL']
 * ```
 */
export async function inspectVast(source: VastSource, options: ResolveOptions): Promise<VastInspection> {
  const { ads, faults, chain, unfollowed } = await resolveVast(source, options);
  return {
    elapsedMs: tenths(Math.max(...chain.map((hop) => hop.startMs + hop.elapsedMs))),
    chain: chain.map((hop) => ({ ...hop, startMs: tenths(hop.startMs), elapsedMs: tenths(hop.elapsedMs) })),
    ads: ads.map(describeAd),
    unfollowed,
    faults,
  };
}

const tenths = (ms: number): number => Math.round(ms * 10) / 10;

function describeAd(ad: Ad): InspectedAd {
  const { id, sequence, adSystem, title, advertiser, pricing, creatives } = ad;
  const linear = linearOf(ad);
  return {
    ...{ id, sequence, adSystem, title, advertiser, pricing },
    categories: categoriesOf(ad),
    creativeKey: creativeKeyOf(ad),
    durationMs: linear?.durationMs,
    skipOffset: linear?.skipOffset,
    mediaFiles: linear?.mediaFiles ?? [],
    companions: creatives.flatMap((each) => each.companionAds?.companions ?? []).length,
    nonLinears: creatives.flatMap((each) => each.nonLinearAds?.nonLinears ?? []).length,
    verificationVendors: ad.verifications.map(({ vendor }) => vendor ?? 'unknown'),
    trackers: countTrackers(ad),
    warnings: warningsFor(ad),
  };
}

function countTrackers(ad: Ad): Record<string, number> {
  const counts = new Map([
    ['impression', ad.impressions.length],
    ['error', ad.errorUrls.length],
    ['click', linearOf(ad)?.clickTracking.length ?? 0],
  ]);
  for (const { linear, nonLinearAds } of ad.creatives) {
    for (const { event } of (linear ?? nonLinearAds)?.tracking ?? []) counts.set(event, (counts.get(event) ?? 0) + 1);
  }
  return Object.fromEntries(counts);
}

function warningsFor(ad: Ad): string[] {
  const linear = linearOf(ad);
  const checks: [boolean, string][] = [
    [!linear, 'it has no linear creative, so it cannot fill a break'],
    [linear?.durationMs === 0, 'its Duration is zero'],
    [linear !== undefined && !playableAd(ad, {}).playable, 'it plays only in players that declare its API framework'],
    [ad.impressions.length === 0, 'it has no Impression URL'],
    [linear?.mediaFiles.some(({ url }) => /^http:/i.test(url)) ?? false, 'it has http media, which https pages block'],
  ];
  return checks.filter(([applies]) => applies).map(([, warning]) => warning);
}
