import { type Ad, compileAd, linearAd, placeholderFor, type RenderAd } from '#formats/vast';
import type { Creative } from './catalogue';

/** The `<AdSystem>` of every simulated ad, by which the audience tells it from Breakwater's own campaigns. */
export const SIMULATED_AD_SYSTEM = 'Simulated demand';
export const TRACKED_EVENTS = ['start', 'firstQuartile', 'midpoint', 'thirdQuartile', 'complete'];

export interface AdAddresses {
  trackerUrl: string;
  mediaUrl: string;
}

export const brandDomainOf = ({ id }: Creative): string => `${id}.example`;

/** Builds a small ad as a template. Its one placeholder is the viewer's id, which goes into every tracker. */
export function plainAd(creative: Creative, { trackerUrl, mediaUrl }: AdAddresses): Ad {
  const { id, title, category, durationMs, cpm } = creative;
  const tracker = (event: string): string => `${trackerUrl}?viewer=${placeholderFor(0)}&ad=${id}&event=${event}`;
  return linearAd({
    id,
    title,
    adSystem: SIMULATED_AD_SYSTEM,
    adServingId: `${id}-${placeholderFor(0)}`,
    advertiser: brandDomainOf(creative),
    categories: [{ code: category, authority: 'https://iabtechlab.com' }],
    pricing: { model: 'cpm', currency: 'USD', amount: cpm.toFixed(2) },
    impressions: [{ url: tracker('impression') }],
    creative: { id, universalAdIds: [{ registry: 'simulated.example', value: id }] },
    linear: {
      durationMs,
      mediaFiles: [
        { url: `${mediaUrl}/${id}.mp4`, type: 'video/mp4', delivery: 'progressive', width: 640, height: 360 },
      ],
      tracking: TRACKED_EVENTS.map((event) => ({ event, url: tracker(event) })),
      clickThrough: { url: `https://${brandDomainOf(creative)}/` },
    },
  });
}

export const compileCreative = (creative: Creative, addresses: AdAddresses): RenderAd =>
  compileAd(plainAd(creative, addresses), '4.2');
