import type { Ad, Verification } from '../ad';
import type { AdMarkup } from './ad-markup';
import { each, oneOf } from './markup';
import { writeCreative } from './write-creative';

/** Writes an `Ad` element in two parts, between which its `sequence` attribute goes. */
export function writeAdParts(xml: AdMarkup, ad: Ad): [string, string] {
  const attributes = xml.attributes({
    id: xml.since('3.0') ? ad.id : (ad.id ?? 'unknown'),
    conditionalAd: xml.from('4.0', ad.conditionalAd),
    adType: xml.from('4.1', oneOf(ad.adType, /^(video|audio|hybrid)$/)),
  });
  const inline = xml.since('4.0') ? inlineSince4(xml, ad) : inlineBefore4(xml, ad);
  return [`<Ad${attributes}`, `><InLine>${inline}</InLine></Ad>`];
}

function inlineBefore4(xml: AdMarkup, ad: Ad): string {
  const [errorUrl, ...moreErrorUrls] = ad.errorUrls;
  xml.overflow += xml.urls('Error', moreErrorUrls);
  return [
    xml.text('AdSystem', ad.adSystem, { version: ad.adSystemVersion }),
    xml.text('AdTitle', ad.title),
    xml.text('Description', ad.description),
    xml.since('3.0') ? xml.text('Advertiser', ad.advertiser) + writePricing(xml, ad) : '',
    xml.cdata('Survey', ad.survey?.url),
    xml.cdata('Error', errorUrl),
    writeImpressions(xml, ad),
    writeCreatives(xml, ad),
    writeExtensions(xml, ad),
  ].join('');
}

function inlineSince4(xml: AdMarkup, ad: Ad): string {
  // The creatives are written first, because they add to the overflow that the extensions hold.
  const creatives = writeCreatives(xml, ad);
  return [
    xml.text('AdSystem', ad.adSystem, { version: ad.adSystemVersion }),
    xml.urls('Error', ad.errorUrls),
    writeExtensions(xml, ad),
    writeImpressions(xml, ad),
    writePricing(xml, ad),
    writeViewability(xml, ad),
    xml.text('AdServingId', xml.from('4.1', ad.adServingId ?? ad.id ?? 'unknown')),
    xml.text('AdTitle', ad.title),
    xml.since('4.1') ? writeVerifications(xml, ad.verifications) : '',
    xml.text('Advertiser', ad.advertiser),
    each(ad.categories, ({ code, authority = 'unknown' }) => xml.text('Category', code, { authority })),
    creatives,
    xml.text('Description', ad.description),
    xml.text('Expires', xml.from('4.1', ad.expiresSeconds?.toFixed(0))),
    xml.cdata('Survey', ad.survey?.url, { type: ad.survey?.type }),
  ].join('');
}

const writeImpressions = (xml: AdMarkup, ad: Ad): string => xml.links('Impression', ad.impressions) || '<Impression/>';

const writeCreatives = (xml: AdMarkup, ad: Ad): string =>
  xml.element(
    'Creatives',
    each(ad.creatives, (creative) => writeCreative(xml, creative)),
  );

const writePricing = (xml: AdMarkup, { pricing }: Ad): string =>
  xml.text('Pricing', pricing?.amount, { model: pricing?.model, currency: pricing?.currency });

function writeViewability(xml: AdMarkup, { viewability }: Ad): string {
  if (!viewability) return '';
  const urls =
    xml.urls('Viewable', viewability.viewableUrls) +
    xml.urls('NotViewable', viewability.notViewableUrls) +
    xml.urls('ViewUndetermined', viewability.undeterminedUrls);
  return xml.element('ViewableImpression', urls, { id: viewability.id });
}

function writeExtensions(xml: AdMarkup, ad: Ad): string {
  // OM SDK Onboarding Guide 1.2: players look for verifications in an extension up to and including 4.0.
  const verifications = xml.since('4.1') ? '' : writeVerifications(xml, ad.verifications);
  return xml.list(
    'Extensions',
    xml.extensions('Extension', ad.extensions) +
      xml.list('Extension', verifications, { type: 'AdVerifications' }) +
      xml.list('Extension', xml.overflow, { type: 'AdditionalTrackers' }),
  );
}

function writeVerifications(xml: AdMarkup, verifications: Verification[]): string {
  const write = ({ vendor, executables, scripts, tracking, parameters }: Verification): string => {
    const content = [
      each(executables, ({ url, apiFramework, type }) => xml.cdata('ExecutableResource', url, { apiFramework, type })),
      each(scripts, ({ url, apiFramework, browserOptional }) =>
        xml.cdata('JavaScriptResource', url, { apiFramework, browserOptional }),
      ),
      xml.list(
        'TrackingEvents',
        each(tracking, ({ url, event }) => xml.cdata('Tracking', url, { event })),
      ),
      xml.cdata('VerificationParameters', parameters),
    ];
    return xml.element('Verification', content.join(''), { vendor });
  };
  return xml.list('AdVerifications', each(verifications, write));
}
