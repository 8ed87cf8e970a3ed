import { cdata } from '#formats/xml';
import type { Ad } from '../ad';
import { AdMarkup } from './ad-markup';
import { XML_DECLARATION } from './markup';
import type { VastVersion } from './versions';
import { writeAdParts } from './write-ad';

/** Writes an ad's `sequence` attribute. VAST 2.0 has no pods, so there only the order of the ads remains. */
export const sequenceAttribute = (sequence: number | undefined, version: VastVersion): string =>
  sequence === undefined || version === '2.0' ? '' : ` sequence="${sequence}"`;

/**
 * Wraps ads that are already XML in a VAST document. `errorUrl` is written only when there are no ads, and only from
 * 4.0.
 */
export function vastDocument(adXml: readonly string[], version: VastVersion, errorUrl?: string): string {
  const isVast4 = version >= '4.0';
  let xml = `${XML_DECLARATION}<VAST version="${version}"${isVast4 ? ' xmlns="http://www.iab.com/VAST"' : ''}>`;
  for (const ad of adXml) xml += ad;
  if (adXml.length === 0 && errorUrl !== undefined && isVast4) xml += `<Error>${cdata(errorUrl)}</Error>`;
  return `${xml}</VAST>`;
}

/**
 * Writes a VAST document in the shape that IAB's schema for the version asks for. Each ad keeps its own `sequence`.
 * `errorUrl` is written only when there are no ads, and only from 4.0.
 *
 * @example
 * ```ts
 * import { linearAd, writeVast } from 'breakwater/vast';
 *
 * const mediaFiles = [{ url: 'https://cdn.example/boots.mp4', type: 'video/mp4' }];
 * const ad = linearAd({ adSystem: 'Example', title: 'Boots', linear: { durationMs: 15_000, mediaFiles } });
 * const xml = writeVast([ad], '3.0');
 * xml.match(/<VAST.*?>|<Duration>.*<\/Duration>/g); // => ['<VAST version="3.0">', '<Duration>00:00:15</Duration>']
 * ```
 */
export function writeVast(ads: readonly Ad[], version: VastVersion, errorUrl?: string): string {
  const write = (ad: Ad): string =>
    writeAdParts(new AdMarkup(version), ad).join(sequenceAttribute(ad.sequence, version));
  return vastDocument(ads.map(write), version, errorUrl);
}
