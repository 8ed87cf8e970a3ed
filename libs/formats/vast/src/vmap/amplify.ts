import { attribute, descendants, parseXml, type XmlElement } from '#formats/xml';
import type { Ad, Extension, Tracking } from '../ad';
import { each, Markup } from '../write/markup';
import { writeVast } from '../write/write-vast';
import type { VmapBreak } from './vmap';
import { vmapDocument } from './write-vmap';

const TWITTER_NAMESPACE = 'http://twitter.com/schema/videoVMapV2.xsd';
const SUPPORTED_EVENT = /^(start|firstQuartile|midpoint|thirdQuartile|complete|pause|resume|rewind)$/i;

/** The content and the pre-roll from which `writeAmplifyVmap` writes a document. */
export interface Amplify {
  /** The publisher's Twitter id. It has 64 bits, so it is text. */
  ownerId: string;
  contentId: string;
  /** The content's video. */
  media: { url: string; type?: string; bitrateKbps?: number }[];
  contentTracking?: Tracking[];
  preroll?: Ad;
  /** The advertiser's Twitter id, for an ad that has no `tw:ad` of its own. Players drop an ad that has neither. */
  fallbackBrandId?: string;
  breakTracking?: Tracking[];
}

const xml = new Markup();

/**
 * Writes VMAP in the form that Twitter Amplify takes: the content in an extension, and at most one pre-roll in VAST
 * 3.0.
 */
export function writeAmplifyVmap(amplify: Amplify): string {
  const { preroll, fallbackBrandId, breakTracking: tracking } = amplify;
  const breaks: VmapBreak[] = [];
  if (preroll) {
    const vast = writeVast([amplifyAd(preroll, fallbackBrandId)], '3.0');
    const source = { kind: 'vast', xml: vast, id: '1', allowMultipleAds: false, followRedirects: false } as const;
    breaks.push({ id: 'preroll', timeOffset: { kind: 'start' }, source, tracking });
  }
  const namespaces = { 'xmlns:vmap': 'http://www.iab.net/vmap-1.0', 'xmlns:tw': TWITTER_NAMESPACE };
  return vmapDocument(
    { breaks, extensions: [{ xml: xml.element('tw:amplify', writeContent(amplify)) }] },
    namespaces,
    true,
  );
}

const supported = (tracking: Tracking[]): Tracking[] => tracking.filter(({ event }) => SUPPORTED_EVENT.test(event));

function writeContent({ ownerId, contentId, media, contentTracking = [] }: Amplify): string {
  const files = each(media, ({ url }) => xml.cdata('MediaFile', url));
  const variants = each(media, ({ url, type, bitrateKbps }) => {
    const attributes = {
      url: encodeURIComponent(url),
      content_type: type,
      bit_rate: bitrateKbps && bitrateKbps * 1000,
    };
    return type === undefined ? '' : xml.element('tw:videoVariant', '', attributes);
  });
  const events = each(supported(contentTracking), ({ event, url }) => xml.cdata('Tracking', url, { event }));
  const content =
    xml.element('MediaFiles', files) + xml.list('tw:videoVariants', variants) + xml.list('TrackingEvents', events);
  return xml.element('tw:content', content, { ownerId, contentId, stitched: false });
}

function twitterAdIn(extension: Extension): XmlElement | undefined {
  if (!extension.xml.includes('<tw:ad')) return undefined;
  return descendants(parseXml(`<Extension>${extension.xml}</Extension>`), 'ad').find(({ prefix }) => prefix === 'tw');
}

function amplifyAd(ad: Ad, fallbackBrandId: string | undefined): Ad {
  const given = ad.extensions.map(twitterAdIn).find(Boolean);
  const brandId = attribute(given, 'ownerId') ?? attribute(given, 'brandId') ?? fallbackBrandId;
  const adId = attribute(given, 'adId') ?? ad.id ?? 'unknown';
  const extensions = ad.extensions.filter((extension) => !twitterAdIn(extension));
  if (brandId !== undefined) {
    // Twitter's players read the advertiser from ownerId; Brightcove's guide calls it brandId.
    extensions.push({
      xml: xml.element('tw:ad', '', { 'xmlns:tw': TWITTER_NAMESPACE, ownerId: brandId, adId, brandId }),
    });
  }
  const creatives = ad.creatives.map(({ linear, ...creative }) => ({
    ...creative,
    linear: linear && { ...linear, tracking: supported(linear.tracking) },
  }));
  return { ...ad, sequence: undefined, creatives, extensions };
}
