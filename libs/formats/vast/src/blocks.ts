import { domainToASCII } from 'node:url';

/** The advertisers and categories of an ad, as its source and its VAST state them. */
export interface Labels {
  advertisers?: readonly string[];
  categories?: readonly string[];
}

export interface Blocks {
  /** The blocked domains or names. A domain includes its subdomains. */
  blockedAdvertisers?: readonly string[];
  /** The blocked category codes. A code includes its subcategories. */
  blockedCategories?: readonly string[];
}

export interface Block {
  reason: 'blocked_advertiser' | 'blocked_category';
  /** The ad's label that is blocked. */
  detail: string;
}

/** The length of the longest domain name. Nothing longer can be in a list, which bounds the work for one label. */
const MAX_LABEL_LENGTH = 253;
const HOST = /^(?:(?:[a-z]{1,16}:)?\/\/(?:[^/?#@]*@)?)?(?:\*?\.)?(?:www\.)?([^/?#:]*)/;
const NOT_ASCII = /[^ -~]/;

/** Normalizes an advertiser for comparison. A domain or URL gives its bare domain, and a name is put in lower case. */
export function advertiserKey(advertiser: string): string {
  const text = advertiser.trim().toLowerCase();
  const host = HOST.exec(text)?.[1]?.replace(/\.$/, '') ?? '';
  // A name may hold a colon or a slash, as "AC/DC" does.
  if (!host.includes('.')) return text.replace(/\s+/g, ' ');
  return (NOT_ASCII.test(host) && host.length <= MAX_LABEL_LENGTH && domainToASCII(host)) || host;
}

const categoryKey = (category: string): string => category.trim().toLowerCase();

/**
 * Returns a function that gives a list's normalized entries as a set, and caches it. A list can have 1,000 entries, and
 * is checked against every ad of every viewer.
 */
function keySets(keyOf: (entry: string) => string): (list: readonly string[]) => Set<string> {
  const sets = new WeakMap<readonly string[], Set<string>>();
  return (list) => {
    let keys = sets.get(list);
    if (!keys) sets.set(list, (keys = new Set(list.map(keyOf).filter(Boolean))));
    return keys;
  };
}
const advertiserKeys = keySets(advertiserKey);
const categoryKeys = keySets(categoryKey);

/** Whether the list includes the advertiser. The entry `acme.example` also covers `shop.acme.example`. */
export function listsAdvertiser(list: readonly string[], advertiser: string): boolean {
  const keys = advertiserKeys(list);
  const key = advertiserKey(advertiser);
  if (keys.has(key)) return true;
  for (let dot = key.indexOf('.', key.length - MAX_LABEL_LENGTH - 1); dot >= 0; dot = key.indexOf('.', dot + 1)) {
    if (keys.has(key.slice(dot + 1))) return true;
  }
  return false;
}

/** Whether the list includes the category. The entry `IAB7` also covers `IAB7-3`. */
export function listsCategory(list: readonly string[], category: string): boolean {
  const keys = categoryKeys(list);
  const key = categoryKey(category);
  if (keys.has(key)) return true;
  for (let dash = key.lastIndexOf('-', MAX_LABEL_LENGTH); dash > 0; dash = key.lastIndexOf('-', dash - 1)) {
    if (keys.has(key.slice(0, dash))) return true;
  }
  return false;
}

/** Returns the first label that the list includes. One label may hold several names, separated by commas. */
function firstListed(
  list: readonly string[] | undefined,
  labels: readonly string[] | undefined,
  lists: typeof listsCategory,
): string | undefined {
  if (!list?.length) return undefined;
  return labels?.find(
    (label) => lists(list, label) || (label.includes(',') && label.split(',').some((part) => lists(list, part))),
  );
}

/**
 * Returns the first block that applies to an ad's labels, if any. A channel's blocks are in its `auction` settings.
 * Lists are cached by identity, so a list must not be changed after it has been passed here.
 */
export function findBlock(blocks: Blocks, { advertisers, categories }: Labels): Block | undefined {
  const advertiser = firstListed(blocks.blockedAdvertisers, advertisers, listsAdvertiser);
  if (advertiser !== undefined) return { reason: 'blocked_advertiser', detail: advertiser };
  const category = firstListed(blocks.blockedCategories, categories, listsCategory);
  return category === undefined ? undefined : { reason: 'blocked_category', detail: category };
}
