import type { Creative, Linear, MediaFile } from '../ad';
import { formatClockTime, normalizeOffset } from '../clock-time';
import type { AdMarkup } from './ad-markup';
import { type Attributes, each, oneOf } from './markup';
import { writeCompanion, writeIcons, writeNonLinear } from './write-displays';

export function writeCreative(xml: AdMarkup, creative: Creative): string {
  const { id, adId, sequence, apiFramework } = creative;
  const extensions = xml.creativeExtensions(creative.extensions);
  const linear = creative.linear ? writeLinear(xml, creative.linear, extensions) : '';
  const nonLinears = writeNonLinearAds(xml, creative);
  const companions = writeCompanionAds(xml, creative);
  if (xml.since('4.0')) {
    const content = companions + extensions + linear + nonLinears + writeUniversalAdIds(xml, creative);
    return xml.element('Creative', content, { id, adId, sequence, apiFramework });
  }
  // Before 4.0 a Creative holds one kind of thing.
  return each([linear, nonLinears, companions], (part) => xml.list('Creative', part, { id, AdID: adId, sequence }));
}

function writeUniversalAdIds(xml: AdMarkup, { universalAdIds }: Creative): string {
  const ids = universalAdIds.length > 0 ? universalAdIds : [{ registry: 'unknown', value: 'unknown' }];
  return each(xml.since('4.2') ? ids : ids.slice(0, 1), ({ registry, value }) =>
    xml.text('UniversalAdId', value, { idRegistry: registry, idValue: xml.version === '4.0' ? value : undefined }),
  );
}

function writeNonLinearAds(xml: AdMarkup, { nonLinearAds }: Creative): string {
  if (!nonLinearAds?.nonLinears.length) return '';
  const nonLinears = each(nonLinearAds.nonLinears, (nonLinear) => writeNonLinear(xml, nonLinear));
  return xml.element('NonLinearAds', xml.tracking(nonLinearAds.tracking) + nonLinears);
}

function writeCompanionAds(xml: AdMarkup, { companionAds }: Creative): string {
  const companions = each(companionAds?.companions ?? [], (companion) => writeCompanion(xml, companion));
  const required = xml.from('3.0', oneOf(companionAds?.required, /^(all|any|none)$/));
  return xml.list('CompanionAds', companions, { required });
}

function writeLinear(xml: AdMarkup, linear: Linear, creativeExtensions: string): string {
  const icons = writeIcons(xml, linear.icons);
  const duration = xml.element('Duration', formatClockTime(linear.durationMs));
  const tracking = xml.tracking(linear.tracking);
  const parameters = xml.adParameters(linear.adParameters);
  const files = xml.list('MediaFiles', writeFiles(xml, linear));
  const clicks = xml.list('VideoClicks', writeClicks(xml, linear));
  const content = xml.since('4.0')
    ? icons + tracking + parameters + duration + files + clicks
    : icons + creativeExtensions + duration + tracking + parameters + clicks + files;
  return xml.element('Linear', content, { skipoffset: xml.from('3.0', normalizeOffset(linear.skipOffset)) });
}

function writeClicks(xml: AdMarkup, linear: Linear): string {
  const through = xml.cdata('ClickThrough', linear.clickThrough?.url, { id: linear.clickThrough?.id });
  const tracking = xml.links('ClickTracking', linear.clickTracking);
  const custom = xml.links('CustomClick', linear.customClicks);
  if (xml.since('4.2')) return tracking + through + custom;
  return xml.since('4.0') ? tracking + custom + through : through + tracking + custom;
}

function writeFiles(xml: AdMarkup, linear: Linear): string {
  const media = each(linear.mediaFiles, (file) =>
    xml.cdata('MediaFile', file.url, {
      ...fileAttributes(xml, file),
      bitrate: file.bitrateKbps,
      minBitrate: xml.from('3.0', file.minBitrateKbps),
      maxBitrate: xml.from('3.0', file.maxBitrateKbps),
      scalable: file.scalable,
      maintainAspectRatio: file.maintainAspectRatio,
      apiFramework: file.apiFramework,
    }),
  );
  if (!xml.since('4.0')) return media;

  const interactive = each(linear.interactiveFiles, ({ url, type, apiFramework, variableDuration }) =>
    xml.cdata('InteractiveCreativeFile', url, {
      type,
      apiFramework,
      variableDuration: xml.from('4.1', variableDuration),
    }),
  );
  if (!xml.since('4.1')) return media + xml.cdata('Mezzanine', linear.mezzanines[0]?.url) + interactive;

  const captions = each(linear.captions, ({ url, type, language }) =>
    xml.cdata('ClosedCaptionFile', url, { type, language }),
  );
  const mezzanines = each(linear.mezzanines, (file) => xml.cdata('Mezzanine', file.url, fileAttributes(xml, file)));
  return xml.list('ClosedCaptionFiles', captions) + media + mezzanines + interactive;
}

function fileAttributes(xml: AdMarkup, file: MediaFile): Attributes {
  const isManifest = /^[\w/.-]{0,40}(mpegurl|dash\+xml)$/i.test(file.type);
  return {
    id: file.id,
    delivery: file.delivery ?? (isManifest ? 'streaming' : 'progressive'),
    type: file.type,
    width: file.width ?? 0,
    height: file.height ?? 0,
    codec: xml.from('3.0', file.codec),
    fileSize: xml.from('4.1', file.fileSizeBytes),
    mediaType: xml.from('4.1', file.mediaType),
  };
}
