import { hash } from 'node:crypto';
import type { Channel } from '#channels';
import type { CreativeMedia, SlotFacts } from '#events';
import { type Ad, linearOf, type MediaFile } from '#vast';

const MAX_URL_LENGTH = 4_096;
const BEST_HEIGHT = 1_080;
const KEY_LENGTH = 22;
const WHOLE_FILE = /^(video|audio)\/(?!.*mpegurl)/i;
/** The parameters with which CDNs and object stores sign a URL, and cache busters. */
const SIGNATURE =
  /^(exp|expires?|sig|signature|policy|key-pair-id|keyname|hmac|token|__token__|hdnts|hdnea|x-amz-.+|x-goog-.+|cb|cachebuster|ord|rnd)$/i;

const isUsable = ({ url, type, delivery }: MediaFile): boolean =>
  delivery !== 'streaming' && WHOLE_FILE.test(type) && /^https?:\/\//i.test(url) && url.length <= MAX_URL_LENGTH;

const distance = ({ type, height = 0 }: MediaFile): number =>
  Math.abs(height - BEST_HEIGHT) + (/^video/i.test(type) ? 0 : 100_000);

/** A mezzanine is the better source, but can take longer to fetch than there is before the break. */
function bestFile(ad: Ad): MediaFile | undefined {
  const { mediaFiles = [], mezzanines = [] } = linearOf(ad) ?? {};
  const [best] = mediaFiles
    .filter(isUsable)
    .sort((a, b) => distance(a) - distance(b) || (b.bitrateKbps ?? 0) - (a.bitrateKbps ?? 0));
  return best ?? mezzanines.find(isUsable);
}

/** What packaging needs of an ad. */
export interface SourceFile extends Pick<Ad, 'advertiser' | 'title'> {
  url: string;
}

export function sourceFileOf(ad: Ad): SourceFile | undefined {
  const url = bestFile(ad)?.url;
  return url === undefined ? undefined : { url, advertiser: ad.advertiser, title: ad.title };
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

/**
 * A file is known by its URL and never by an id alone, which anyone can claim. What looks like a signature may be all
 * that tells two files apart, so a signed URL is shared only among copies of one creative, from one source and one
 * advertiser. Any other is shared by a network's channels.
 */
export function mediaOfFile(channel: Channel, slot: SlotSource, { url, advertiser, title }: SourceFile): CreativeMedia {
  const { sourceKind, sourceId, creativeId, durationMs } = slot;
  const unsigned = withoutSignature(url, channel.settings.delivery.signatureParams);
  const owner = unsigned === url ? [] : [channel.id, sourceKind, sourceId, creativeId, durationMs, advertiser, title];
  const key = hash('sha256', JSON.stringify([channel.network, unsigned, ...owner]), 'base64url').slice(0, KEY_LENGTH);
  return { key, url, sourceKind, sourceId, creativeId };
}

/** The file to package for an ad, if it has one. */
export function creativeMediaOf(channel: Channel, slot: SlotSource, ad: Ad): CreativeMedia | undefined {
  const file = sourceFileOf(ad);
  return file && mediaOfFile(channel, slot, file);
}
