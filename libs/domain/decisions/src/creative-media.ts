import { hash } from 'node:crypto';
import type { Channel } from '#domain/channels';
import type { CreativeMedia, SlotFacts } from '#domain/events';
import { type Ad, type CreativeNames, creativeNamesOf, identifyFile, linearOf, type MediaFile } from '#formats/vast';

const MAX_URL_LENGTH = 4_096;
const BEST_HEIGHT = 1_080;
const KEY_LENGTH = 22;
const WHOLE_FILE = /^(video|audio)\/(?!.*mpegurl)/i;
/** Packaged media is stored under keys that depend on this list, so it must not change. */
const SIGNATURE =
  /^(exp|expires?|sig|signature|policy|key-pair-id|keyname|hmac|token|__token__|hdnts|hdnea|x-amz-.+|x-goog-.+|cb|cachebuster|ord|rnd)$/i;

const isUsable = ({ url, type, delivery }: MediaFile): boolean =>
  delivery !== 'streaming' && WHOLE_FILE.test(type) && /^https?:\/\//i.test(url) && url.length <= MAX_URL_LENGTH;

const distanceFromIdeal = ({ type, height = 0 }: MediaFile): number =>
  Math.abs(height - BEST_HEIGHT) + (/^video/i.test(type) ? 0 : 100_000);

const byMerit = (a: MediaFile, b: MediaFile): number =>
  distanceFromIdeal(a) - distanceFromIdeal(b) || (b.bitrateKbps ?? 0) - (a.bitrateKbps ?? 0);

/**
 * Lists the ad's best files. A mezzanine is the last resort, since it can take too long to download before the break.
 */
function bestFiles(ad: Ad): MediaFile[] {
  const { mediaFiles = [], mezzanines = [] } = linearOf(ad) ?? {};
  const files = mediaFiles.filter(isUsable).sort(byMerit);
  const [best] = files;
  return best ? files.filter((file) => byMerit(file, best) === 0) : mezzanines.filter(isUsable);
}

/** What packaging needs of an ad. */
export interface SourceFile extends CreativeNames {
  url: string;
  /**
   * These are `url` and the URLs of any files as good. Another viewer's copy of the ad may list them in another order.
   */
  equalUrls: string[];
}

export function chooseSourceFile(ad: Ad): SourceFile | undefined {
  const equalUrls = bestFiles(ad).map(({ url }) => url);
  const [url] = equalUrls;
  return url === undefined ? undefined : { url, equalUrls, ...creativeNamesOf(ad) };
}

function withoutSignature(url: string, ownParams: readonly string[]): string {
  const cut = url.indexOf('?');
  if (cut < 0) return url;
  const pairs = url.slice(cut + 1).split('&');
  const kept = pairs.filter((pair) => {
    const [name = ''] = pair.split('=', 1);
    return !SIGNATURE.test(name) && !ownParams.includes(name);
  });
  return `${url.slice(0, cut)}?${kept.join('&')}`;
}

type SlotSource = Omit<SlotFacts, 'priceMicros'>;

const keyOf = (...parts: unknown[]): string => hash('sha256', JSON.stringify(parts), 'base64url').slice(0, KEY_LENGTH);

/** The operator's own files are not signed for each viewer, so a new URL there means a new file. */
const isOperatorsOwn = ({ sourceKind }: SlotSource, { adSystem }: SourceFile): boolean =>
  sourceKind !== 'adServer' && sourceKind !== 'bidder' && adSystem === 'Breakwater';

/**
 * Returns the keys under which a file is packaged. They come from its URL and never from an id alone, which anyone can
 * claim. A plain URL has one key for all of a network's channels. A URL that differs for each viewer shares its key
 * only with copies of the same creative, from the same source and advertiser. It also gets a narrower `urlKey`, from
 * the URL without its signature, and an `exactKey` if that dropped a parameter which may select the file.
 */
export function identifyMedia(channel: Channel, slot: SlotSource, file: SourceFile): CreativeMedia {
  const { sourceKind, sourceId, creativeId, durationMs } = slot;
  const { url, equalUrls, advertiser, title } = file;
  const { signatureParams } = channel.settings.delivery;
  const owner = [channel.id, sourceKind, sourceId, creativeId, durationMs, advertiser, title];
  const unsigned = withoutSignature(url, signatureParams);
  const urlKey = keyOf(channel.network, unsigned, ...(unsigned === url ? [] : owner));

  const { text, changed, guessed, guesses } = identifyFile(equalUrls, file, signatureParams);
  const isPlain = !changed && equalUrls.length === 1;
  if (isPlain || isOperatorsOwn(slot, file)) return { key: urlKey, url, sourceKind, sourceId, creativeId };
  // `text` holds those of the ad's own ids that count. A bid may name its creative by yet another.
  const isAdsOwn = creativeId === file.adId || file.creativeIds.includes(creativeId);
  const otherId = isAdsOwn || (file.universalId !== undefined && !guessed) ? undefined : creativeId;
  const key = keyOf(channel.network, text, channel.id, sourceKind, sourceId, otherId, durationMs, advertiser, title);
  const lost = guesses.filter((part) => withoutSignature(`?${part}`, []) === '?');
  const exactKey = lost.length > 0 ? keyOf(urlKey, lost) : undefined;
  return { key, urlKey, exactKey, guessed: guessed || undefined, url, sourceKind, sourceId, creativeId };
}

/** Identifies the file to package for an ad. Returns undefined if the ad has no usable file. */
export function findCreativeMedia(channel: Channel, slot: SlotSource, ad: Ad): CreativeMedia | undefined {
  const file = chooseSourceFile(ad);
  return file && identifyMedia(channel, slot, file);
}
