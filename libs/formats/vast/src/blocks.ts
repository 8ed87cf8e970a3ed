import { domainToASCII } from 'node:url';

/** Who an ad is for, and what it sells, as its source and its VAST put it. */
export interface Labels {
  advertisers?: readonly string[];
  categories?: readonly string[];
}

export interface Blocks {
  /** Domains, each with its subdomains, or names. */
  blockedAdvertisers?: readonly string[];
  /** Codes, each with those below it. */
  blockedCategories?: readonly string[];
}

export interface Block {
  reason: 'blocked_advertiser' | 'blocked_category';
  /** The ad's label that is blocked. */
  detail: string;
}

/** The longest domain name. Nothing longer can be in a list, which bounds the work for one label. */
const MAX_LABEL_LENGTH = 253;
const HOST = /^(?:(?:[a-z]{1,16}:)?\/\/(?:[^/?#@]*@)?)?(?:\*?\.)?(?:www\.)?([^/?#:]*)/;
const NOT_ASCII = /[^ -~]/;

/** The bare domain of an advertiser that is given as a domain or a URL, or else its name, in lower case. */
export function advertiserKey(advertiser: string): string {
  const text = advertiser.trim().toLowerCase();
  const host = HOST.exec(text)?.[1]?.replace(/\.$/, '') ?? '';
  // A name may hold a colon or a slash, as "AC/DC" does.
  if (!host.includes('.')) return text.replace(/\s+/g, ' ');
  return (NOT_ASCII.test(host) && host.length <= MAX_LABEL_LENGTH && domainToASCII(host)) || host;
}

const categoryKey = (category: string): string => category.trim().toLowerCase();

/** A list is as long as 1,000 entries, and meets every ad of every viewer. */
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

/** `acme.example` stands for `shop.acme.example` too. */
export function listsAdvertiser(list: readonly string[], advertiser: string): boolean {
  const keys = advertiserKeys(list);
  const key = advertiserKey(advertiser);
  if (keys.has(key)) return true;
  for (let dot = key.indexOf('.', key.length - MAX_LABEL_LENGTH - 1); dot >= 0; dot = key.indexOf('.', dot + 1)) {
    if (keys.has(key.slice(dot + 1))) return true;
  }
  return false;
}

/** `IAB7` stands for `IAB7-3` too. */
export function listsCategory(list: readonly string[], category: string): boolean {
  const keys = categoryKeys(list);
  const key = categoryKey(category);
  if (keys.has(key)) return true;
  for (let dash = key.lastIndexOf('-', MAX_LABEL_LENGTH); dash > 0; dash = key.lastIndexOf('-', dash - 1)) {
    if (keys.has(key.slice(0, dash))) return true;
  }
  return false;
}

/** One label may list several, between commas. */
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

/** Which block an ad runs into, if any. A channel's blocks are its `auction` settings. A list must not change later. */
export function blockOf(blocks: Blocks, { advertisers, categories }: Labels): Block | undefined {
  const advertiser = firstListed(blocks.blockedAdvertisers, advertisers, listsAdvertiser);
  if (advertiser !== undefined) return { reason: 'blocked_advertiser', detail: advertiser };
  const category = firstListed(blocks.blockedCategories, categories, listsCategory);
  return category === undefined ? undefined : { reason: 'blocked_category', detail: category };
}
