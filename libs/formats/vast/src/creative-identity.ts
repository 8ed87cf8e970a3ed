import { hash } from 'node:crypto';
import type { Ad, Creative, MediaFile } from './ad';
import { infillionFormatOf } from './ad-facts';
import { stableUrl } from './stable-url';

const isKnown = (id: string | undefined): id is string =>
  id !== undefined && !/^(unknown|null|none|empty|n\/a|0*)$/i.test(id);
const FILLER_ID = /^(\d{1,2}|video|linear|creative)$/i;
/**
 * Matches a UUID or a long run of letters and digits, which are the ids that some servers make anew for each answer.
 */
const ONE_TIME_ID = /[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}|^(?=.*\d)(?=.*[a-z])[\da-z]{16,}$/i;
const MAX_PLAIN_LENGTH = 200;

const mainCreativeOf = (ad: Ad): Creative | undefined => ad.creatives.find((each) => each.linear) ?? ad.creatives[0];

/** The names and ids that an ad gives itself. Any one of them may be filler, or be used for other ads too. */
export interface CreativeNames extends Pick<Ad, 'adSystem' | 'title' | 'advertiser'> {
  adId?: string;
  creativeIds: string[];
  /** The creative's id in a named registry, prefixed with the registry's name. */
  universalId?: string;
}

export function creativeNamesOf(ad: Ad): CreativeNames {
  const { id, adId, universalAdIds = [] } = mainCreativeOf(ad) ?? {};
  const creativeIds = [[id, adId].find(isKnown), ...universalAdIds.map(({ value }) => value)].filter(isKnown);
  const universal = universalAdIds.find(({ registry, value }) => isKnown(registry) && isKnown(value));
  const universalId = universal && `${universal.registry.toLowerCase()}:${universal.value}`;
  return { adSystem: ad.adSystem, title: ad.title, advertiser: ad.advertiser, adId: ad.id, creativeIds, universalId };
}

export interface FileIdentity {
  /** A text that is equal for every viewer's copy of the file. */
  text: string;
  /** Whether `text` differs from the URL. */
  changed: boolean;
  /** Whether a part of the URL was left out that may have been the only difference between two files. */
  guessed: boolean;
  /** The parts of the URL that were left out on a guess. */
  guesses: string[];
}

const mayBeStable = (id: string | undefined): boolean => id !== undefined && !ONE_TIME_ID.test(id);

/**
 * Identifies a media file by the stable parts of its URL and by the ad's own names. If every part removed from the URL
 * was certainly signing, the most reliable id is enough. If a part was removed on a guess, the other ids count too,
 * since showing one ad and billing another is worse than fetching a file twice. The order of `urls` does not matter.
 */
export function identifyFile(
  urls: readonly string[],
  names: CreativeNames,
  signatureParams?: readonly string[],
): FileIdentity {
  const { adSystem, title, advertiser, adId, creativeIds, universalId } = names;
  const hasId = creativeIds.some((id) => !FILLER_ID.test(id));
  const { text, changed, guesses, naming } = urls
    .map((url) => stableUrl(url, { hasId, signatureParams }))
    .reduce((first, other) => (other.text < first.text ? other : first));
  const guessed = guesses.length > 0;
  if (!changed || (naming === 'unique' && !guessed)) return { text, changed, guessed, guesses };
  const ids: unknown[] = universalId === undefined ? [...creativeIds] : [universalId];
  if (guessed) {
    const hasLittleElse = !hasId || naming === 'common';
    ids.push([adId, ...creativeIds].filter((id) => hasLittleElse || mayBeStable(id)));
  }
  return { text: JSON.stringify([text, adSystem, title, advertiser, ids]), changed, guessed, guesses };
}

const bySize = (a: MediaFile, b: MediaFile): number =>
  (b.height ?? 0) - (a.height ?? 0) || (b.bitrateKbps ?? 0) - (a.bitrateKbps ?? 0);

/**
 * Returns a key that is equal for two copies of one creative, even from different sources where that can be told. It
 * uses an id in a named registry if there is one, and otherwise the media file, since an ad server's own ids are often
 * filler or reused.
 *
 * `signatureParams` names more query parameters that differ for each viewer. A number in its place is ignored, so that
 * `ads.map(creativeKeyOf)` works.
 *
 * @example
 * ```ts
 * import { creativeKeyOf, linearAd } from 'breakwater/vast';
 *
 * const withFile = (url: string) => {
 *   const mediaFiles = [{ url, type: 'video/mp4' }];
 *   return linearAd({ adSystem: 'Example', title: 'Boots', linear: { durationMs: 15_000, mediaFiles } });
 * };
 * const first = creativeKeyOf(withFile('https://cdn.example/boots.mp4?signature=1'));
 * const second = creativeKeyOf(withFile('https://cdn.example/boots.mp4?signature=2'));
 * first === second; // => true
 * ```
 */
export function creativeKeyOf(ad: Ad, signatureParams?: readonly string[] | number): string {
  const ownParams = typeof signatureParams === 'number' ? undefined : signatureParams;
  const names = creativeNamesOf(ad);
  if (names.universalId !== undefined) return `universal:${names.universalId}`;
  const [id] = names.creativeIds;
  // Infillion's ads all have the same placeholder video.
  if (infillionFormatOf(ad)) return `ad:${ad.adSystem}:${ad.id ?? ad.title}:${id}`;
  // Files with an API framework are scripts, and one script may play many ads.
  const files = (mainCreativeOf(ad)?.linear?.mediaFiles ?? []).filter(({ apiFramework }) => !apiFramework).sort(bySize);
  const [largest] = files;
  if (!largest) return `ad:${ad.adSystem}:${id ?? ad.id}:${ad.title}`;
  const urls = files.filter((file) => bySize(file, largest) === 0).map(({ url }) => url);
  const { text, changed } = identifyFile(urls, names, ownParams);
  // The key is stored with every viewer's pod, so it is kept short.
  return `media:${changed || text.length > MAX_PLAIN_LENGTH ? hash('sha256', text, 'base64url').slice(0, 22) : text}`;
}
