import { cdata } from '#formats/xml';
import type { Ad } from '../ad';
import { AdMarkup } from './ad-markup';
import { XML_DECLARATION } from './markup';
import type { VastVersion } from './versions';
import { writeAdParts } from './write-ad';

/** VAST 2.0 has no pods: there the order of the ads is all that remains of one. */
export const sequenceAttribute = (sequence: number | undefined, version: VastVersion): string =>
  sequence === undefined || version === '2.0' ? '' : ` sequence="${sequence}"`;

/** A document of ads that are already XML. `errorUrl` is written only when there are none, and only from 4.0. */
export function vastDocument(adXml: readonly string[], version: VastVersion, errorUrl?: string): string {
  const isVast4 = version >= '4.0';
  let xml = `${XML_DECLARATION}<VAST version="${version}"${isVast4 ? ' xmlns="http://www.iab.com/VAST"' : ''}>`;
  for (const ad of adXml) xml += ad;
  if (adXml.length === 0 && errorUrl !== undefined && isVast4) xml += `<Error>${cdata(errorUrl)}</Error>`;
  return `${xml}</VAST>`;
}

/** Writes the ads, each with its own `sequence`, in the shape that IAB's schema for the version asks for. */
export function writeVast(ads: readonly Ad[], version: VastVersion, errorUrl?: string): string {
  const write = (ad: Ad): string =>
    writeAdParts(new AdMarkup(version), ad).join(sequenceAttribute(ad.sequence, version));
  return vastDocument(ads.map(write), version, errorUrl);
}
