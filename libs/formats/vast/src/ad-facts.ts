import { cpmToMicros } from '#basics/units';
import type { Ad, Linear } from './ad';

export const linearOf = (ad: Ad): Linear | undefined => ad.creatives.find((creative) => creative.linear)?.linear;

/** In playing order: by `sequence` where they have one, and otherwise as they are written. */
export const linearsOf = (ad: Ad): Linear[] =>
  ad.creatives
    .toSorted((a, b) => (a.sequence ?? Number.MAX_VALUE) - (b.sequence ?? Number.MAX_VALUE))
    .flatMap(({ linear }) => linear ?? []);

/** How long all its linear creatives say that they play; undefined when it has none. */
export function durationMsOf(ad: Ad): number | undefined {
  let totalMs: number | undefined;
  for (const { linear } of ad.creatives) if (linear) totalMs = (totalMs ?? 0) + linear.durationMs;
  return totalMs;
}

/** In lower case, for comparing. */
export const advertiserOf = (ad: Ad): string | undefined => ad.advertiser?.trim().toLowerCase() || undefined;

/** The category codes, each once. One element may list several, between commas. */
export function categoriesOf({ categories }: Pick<Ad, 'categories'>): string[] {
  const codes = new Set<string>();
  for (const { code } of categories) for (const each of code.split(',')) codes.add(each.trim());
  codes.delete('');
  return [...codes];
}

/** Every advertiser and category that the ad or a wrapper above it names. */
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

/** What one impression is worth, if the ad states a CPM. */
export function priceOf({ pricing }: Ad): { priceMicros: number; currency: string } | undefined {
  if (pricing?.model !== 'cpm') return undefined;
  return { priceMicros: cpmToMicros(Number(pricing.amount)), currency: pricing.currency };
}

/** Infillion's formats. Finishing a `truex` ad skips the rest of its pod, so it goes first; `idvx` plays in any place. */
export function infillionFormatOf(ad: Ad): 'truex' | 'idvx' | undefined {
  const system = ad.adSystem.trim().toLowerCase();
  return system === 'truex' || system === 'idvx' ? system : undefined;
}
