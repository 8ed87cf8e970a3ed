import type { Ad } from '../ad';
import { categoriesOf } from '../ad-facts';
import { listsCategory } from '../blocks';
import { fault, type FaultKind, type VastFault } from '../faults';
import { expandMacros, findMacroValue, type MacroValues } from '../macros/expand';
import { MAX_ADS, type VastEntry, type Wrapper } from '../read/read-vast';
import { Chain, type Hop, type LoadedDocument, type ResolveOptions } from './chain';
import { mergeWrapper } from './merge-wrapper';

/** Error URLs are limited, because each one is a request that a third party can make us send. */
const MAX_ERROR_URLS = 32;
const MAX_FAULTS = 200;

/** An ad tag, or a document that is already at hand, such as a bid's `adm`. */
export type VastSource = { url: string } | { markup: Uint8Array | string };

/** A fault that was found while following wrappers. */
export interface ResolvedFault extends VastFault {
  /** The number of wrappers that led to the fault. At 0, the source itself is at fault. */
  depth: number;
}

/** The result of `resolveVast`. */
export interface Resolution {
  /**
   * The inline ads, each with the trackers of every wrapper above it. The pod comes first, with `sequence` counted from
   * 1, and then the stand-alone ads.
   */
  ads: Ad[];
  /** The faults. Their `errorUrls` are those of every level, with macros filled in, ready to be requested. */
  faults: ResolvedFault[];
  /** Every document that was requested or read, with its timing. */
  chain: Hop[];
  /** The tag URLs of the wrappers, when there is no `fetch`. */
  unfollowed: string[];
}

/**
 * Follows the wrappers of a tag or a document, concurrently and under one deadline, and returns the inline ads. A
 * failing server gives a fault, and never an exception. The caller supplies `fetch`, and decides in it which addresses
 * may be reached.
 *
 * @example
 * ```ts
 * import { linearAd, resolveVast, writeVast } from 'breakwater/vast';
 *
 * const mediaFiles = [{ url: 'https://cdn.example/boots.mp4', type: 'video/mp4' }];
 * const ad = linearAd({ adSystem: 'Example', title: 'Boots', linear: { durationMs: 15_000, mediaFiles } });
 * const markup = `
 *   <VAST version="4.2"><Ad><Wrapper>
 *     <Impression>https://reseller.example/seen</Impression>
 *     <VASTAdTagURI>https://ads.example/vast</VASTAdTagURI>
 *   </Wrapper></Ad></VAST>`;
 * const fetch = async () => ({ status: 200, body: writeVast([ad], '4.2') });
 *
 * const { ads, chain } = await resolveVast({ markup }, { fetch, timeoutMs: 2_000 });
 * ads[0].title; // => 'Boots'
 * ads[0].impressions; // => [{ url: 'https://reseller.example/seen' }]
 * chain[1].url; // => 'https://ads.example/vast'
 * ```
 */
export async function resolveVast(source: VastSource, options: ResolveOptions): Promise<Resolution> {
  const chain = new Chain(options);
  const resolver = new WrapperResolver(chain, options);
  try {
    const first = 'url' in source ? await chain.load(source.url, 0) : chain.read(source.markup);
    const { pod, standAlones } = await resolver.resolveDocument(first, []);
    // The ads were read for this call alone, so they can be changed in place.
    pod.forEach((ad, index) => (ad.sequence = index + 1));
    for (const ad of standAlones) ad.sequence = undefined;
    return {
      ads: pod.concat(standAlones),
      faults: resolver.faults,
      chain: chain.hops,
      unfollowed: resolver.unfollowed,
    };
  } finally {
    chain.release();
  }
}

type WrapperEntry = Required<VastEntry>;

interface Ads {
  pod: Ad[];
  standAlones: Ad[];
}

const none = (): Ads => ({ pod: [], standAlones: [] });

/**
 * Walks a tree of wrappers, and collects its ads and faults. In every method, `above` lists the wrappers that led to
 * the current document, the outermost first.
 */
class WrapperResolver {
  readonly faults: ResolvedFault[] = [];
  readonly unfollowed: string[] = [];
  private adCount = 0;

  constructor(
    private readonly chain: Chain,
    private readonly options: ResolveOptions,
  ) {}

  async resolveDocument(document: LoadedDocument, above: WrapperEntry[]): Promise<Ads> {
    const { result } = document;
    if ('kind' in result) return this.report(result, above);
    for (const dropped of result.faults) this.report(dropped, above);
    if (result.entries.length + result.faults.length === 0) {
      return this.report(fault('no-ad', 'the response has no ads', result.errorUrls), above);
    }
    const entries = this.allowedEntries(result.entries, above).map((entry) => this.withExpiry(entry, document, above));
    const resolved = entries.some(({ wrapper }) => wrapper)
      ? await Promise.all(
          entries.map(async ({ ad, wrapper }) =>
            wrapper ? this.follow({ ad, wrapper }, document, above) : this.accept(ad, above),
          ),
        )
      : entries.map(({ ad }) => this.accept(ad, above));
    return arrange(entries, resolved);
  }

  /**
   * Returns the entries that may play. Under `allowMultipleAds="false"`, that is the first stand-alone ad (VAST 4.2
   * §3.19).
   */
  private allowedEntries(entries: VastEntry[], above: WrapperEntry[]): VastEntry[] {
    // Many servers number a lone ad, which does not make it a pod.
    if (entries.length < 2 || !above.some(({ wrapper }) => wrapper.allowMultipleAds === false)) return entries;
    const standAlone = entries.find(({ ad }) => ad.sequence === undefined);
    if (!standAlone) this.report(fault('pod-not-allowed', 'the wrapper allows one ad, but received only a pod'), above);
    return standAlone ? [standAlone] : [];
  }

  /**
   * Sets the ad's `expiresMs`. Each level's `Expires` runs from when its document arrived. As with a bid's `exp`, 0
   * means that none is stated.
   */
  private withExpiry(entry: VastEntry, document: LoadedDocument, above: WrapperEntry[]): VastEntry {
    const { expiresSeconds } = entry.ad;
    const receivedMs = this.chain.receivedMs(document);
    const ownMs = expiresSeconds && receivedMs !== undefined ? receivedMs + expiresSeconds * 1000 : Infinity;
    const expiresMs = Math.min(ownMs, above.at(-1)?.ad.expiresMs ?? Infinity);
    return expiresMs === Infinity ? entry : { ...entry, ad: { expiresMs, ...entry.ad } };
  }

  private accept(ad: Ad, above: WrapperEntry[]): Ads {
    if (++this.adCount > MAX_ADS) {
      const isFirst = this.adCount === MAX_ADS + 1;
      return isFirst ? this.report(fault('too-many-ads', `only the first ${MAX_ADS} ads were kept`), above) : none();
    }
    const blocked = above.map(({ wrapper }) => blockedCategory(ad, wrapper)).find(Boolean);
    if (blocked) {
      return this.report(
        fault('blocked-category', `a wrapper blocks the category ${blocked}`, ad.errorUrls, ad.id),
        above,
      );
    }
    return { pod: [], standAlones: [above.reduceRight((merged, level) => mergeWrapper(merged, level.ad), ad)] };
  }

  private async follow(entry: WrapperEntry, document: LoadedDocument, above: WrapperEntry[]): Promise<Ads> {
    const { maxWrappers = 5, fetch } = this.options;
    if (!fetch) {
      this.unfollowed.push(entry.wrapper.tagUrl);
      return none();
    }
    const refuse = (kind: FaultKind, message: string): Ads =>
      this.report(fault(kind, message, entry.ad.errorUrls, entry.ad.id), above);
    if (above.at(-1)?.wrapper.followAdditionalWrappers === false) {
      return refuse('wrapper-not-allowed', 'the wrapper allows no further wrappers, but received one');
    }
    if (above.length >= maxWrappers)
      return refuse('wrapper-limit', `there was no inline ad after ${maxWrappers} wrappers`);
    const tagUrl = withHost(entry.wrapper.tagUrl, document.url);
    const levels = [...above, entry];
    const url = httpUrl(
      expandMacros(entry.wrapper.tagUrl, withWrapperBlocks(levels, this.macrosAt(tagUrl))),
      document.url,
    );
    if (url === undefined) return refuse('bad-tag-url', 'the VASTAdTagURI is not an http or https URL');
    return this.resolveDocument(await this.chain.load(url, above.length + 1, document.index, tagUrl), levels);
  }

  private macrosAt(url: string): MacroValues | undefined {
    return this.options.macrosAt?.(url) ?? this.options.macros;
  }

  private report(found: VastFault, above: WrapperEntry[]): Ads {
    if (this.faults.length >= MAX_FAULTS) return none();
    const urls = [...new Set([...above.flatMap(({ ad }) => ad.errorUrls), ...found.errorUrls])].slice(
      0,
      MAX_ERROR_URLS,
    );
    const expand = (url: string): string => {
      const macros = this.macrosAt(url);
      return expandMacros(url, (name) => (name === 'errorcode' ? found.code : findMacroValue(macros, name)));
    };
    this.options.onFault?.(urls, found.code);
    this.faults.push({
      ...found,
      adId: found.adId ?? above.at(-1)?.ad.id,
      depth: above.length,
      errorUrls: urls.map(expand),
    });
    return none();
  }
}

/**
 * Puts the ads that each entry resolved to in that entry's position. A position in a pod takes a whole inner pod, or
 * else one ad.
 */
function arrange(entries: VastEntry[], resolved: Ads[]): Ads {
  const places: { ads: Ad[]; fallsBack: boolean }[] = [];
  const standAlones: Ad[] = [];
  const innerPods: Ad[][] = [];
  resolved.forEach((found, index) => {
    const entry = entries[index];
    if (entry?.ad.sequence !== undefined) {
      const ads = found.pod.length > 0 ? found.pod : found.standAlones.splice(0, 1);
      places.push({ ads, fallsBack: entry.wrapper?.fallbackOnNoAd === true });
    } else if (found.pod.length > 0) {
      innerPods.push(found.pod);
    }
    standAlones.push(...found.standAlones);
  });
  const pod = places.flatMap(({ ads, fallsBack }) => (ads.length === 0 && fallsBack ? standAlones.splice(0, 1) : ads));
  // A response has only one pod, so the ads of any other pod become stand-alone ads.
  return { pod: pod.length > 0 ? pod : (innerPods.shift() ?? []), standAlones: standAlones.concat(...innerPods) };
}

/** Adds the wrappers' blocked categories to the caller's, so that the next server is told of both. */
function withWrapperBlocks(levels: WrapperEntry[], macros: MacroValues | undefined): MacroValues {
  return (name) => {
    const value = findMacroValue(macros, name);
    if (name !== 'blockedadcategories') return value;
    const more = categoriesOf({ categories: levels.flatMap(({ wrapper }) => wrapper.blockedCategories) });
    return more.length === 0 ? value : [...new Set([value ?? [], more].flat())];
  };
}

function blockedCategory(ad: Ad, { blockedCategories }: Wrapper): string | undefined {
  if (blockedCategories.length === 0) return undefined;
  const blocked = categoriesOf({ categories: blockedCategories });
  return categoriesOf(ad).find((code) => listsCategory(blocked, code));
}

/**
 * Prefixes a relative URL with its origin, only to show who the recipient is. The result is not for requesting.
 * Resolving the URL properly would encode its macros.
 */
function withHost(url: string, base: string | undefined): string {
  return base === undefined || /^(https?:)?\/\//i.test(url) ? url : `${new URL(base).origin}/${url}`;
}

function httpUrl(url: string, base: string | undefined): string | undefined {
  const absolute = url.startsWith('//') && base === undefined ? `https:${url}` : url;
  if (!URL.canParse(absolute, base)) return undefined;
  const { href, protocol } = new URL(absolute, base);
  return protocol === 'http:' || protocol === 'https:' ? href : undefined;
}
