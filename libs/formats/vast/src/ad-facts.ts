import { cpmToMicros } from '#basics/units';
import type { Ad, Linear } from './ad';

/** Returns the ad's first linear creative, or undefined if it has none. */
export const linearOf = (ad: Ad): Linear | undefined => ad.creatives.find((creative) => creative.linear)?.linear;

/** Returns the linear creatives in playing order: by `sequence` where they have one, and otherwise as written. */
export const linearsOf = (ad: Ad): Linear[] =>
  ad.creatives
    .toSorted((a, b) => (a.sequence ?? Number.MAX_VALUE) - (b.sequence ?? Number.MAX_VALUE))
    .flatMap(({ linear }) => linear ?? []);

/** Returns the total stated duration of the ad's linear creatives, or undefined if it has none. */
export function durationMsOf(ad: Ad): number | undefined {
  let totalMs: number | undefined;
  for (const { linear } of ad.creatives) if (linear) totalMs = (totalMs ?? 0) + linear.durationMs;
  return totalMs;
}

/** Returns the ad's advertiser, trimmed and in lower case so that it can be compared. */
export const advertiserOf = (ad: Ad): string | undefined => ad.advertiser?.trim().toLowerCase() || undefined;

/** Returns the ad's category codes, each once. One `Category` element may list several, separated by commas. */
export function categoriesOf({ categories }: Pick<Ad, 'categories'>): string[] {
  const codes = new Set<string>();
  for (const { code } of categories) for (const each of code.split(',')) codes.add(each.trim());
  codes.delete('');
  return [...codes];
}

/** Returns every advertiser and category that the ad or a wrapper above it names. */
export function labelsOf(ad: Ad): { advertisers: string[]; categories: string[] } {
  const advertiser = advertiserOf(ad);
  const advertisers = advertiser ? [advertiser] : [];
  const domain = ad.advertiserDomain?.trim().toLowerCase();
  if (domain && domain !== advertiser) advertisers.push(domain);
  const own = { advertisers, categories: categoriesOf(ad) };
  const { wrapperLabels } = ad;
  if (!wrapperLabels) return own;
  return {
    advertisers: [...new Set([...own.advertisers, ...wrapperLabels.advertisers])],
    categories: [...new Set([...own.categories, ...wrapperLabels.categories])],
  };
}

/**
 * Returns the price of one impression, in millionths of the currency. Returns undefined unless the ad states a CPM.
 */
export function priceOf({ pricing }: Ad): { priceMicros: number; currency: string } | undefined {
  if (pricing?.model !== 'cpm') return undefined;
  return { priceMicros: cpmToMicros(Number(pricing.amount)), currency: pricing.currency };
}

/**
 * Returns which of Infillion's interactive formats the ad is, if any. Finishing a `truex` ad skips the rest of its pod,
 * so it must play first. An `idvx` ad can play in any position.
 */
export function infillionFormatOf(ad: Ad): 'truex' | 'idvx' | undefined {
  const system = ad.adSystem.trim().toLowerCase();
  return system === 'truex' || system === 'idvx' ? system : undefined;
}
