import { attribute, child, children, childText, textOf, type XmlElement } from '#formats/xml';
import type { Creative, Linear, MediaFile } from '../ad';
import { normalizeOffset } from '../clock-time';
import {
  flag,
  integer,
  links,
  listItems,
  readAdParameters,
  readCreativeExtensions,
  readTracking,
  RESOURCE,
  timeMs,
  withUrl,
} from './fields';
import { readCompanion, readIcon, readNonLinear } from './read-displays';

const TYPES_BY_SUFFIX = new Map([
  ['mp4', 'video/mp4'],
  ['webm', 'video/webm'],
  ['mov', 'video/quicktime'],
  ['mp3', 'audio/mpeg'],
  ['m3u8', 'application/x-mpegURL'],
  ['mpd', 'application/dash+xml'],
  ['js', 'application/javascript'],
]);

export function readCreative(element: XmlElement): Creative {
  const linear = child(element, 'Linear');
  const nonLinearAds = child(element, 'NonLinearAds');
  const companionAds = child(element, 'CompanionAds');
  return {
    id: attribute(element, 'id'),
    adId: attribute(element, 'adId'),
    sequence: integer(element, 'sequence'),
    apiFramework: attribute(element, 'apiFramework'),
    universalAdIds: children(element, 'UniversalAdId').map(readUniversalAdId),
    linear: linear && readLinear(linear),
    nonLinearAds: nonLinearAds && {
      nonLinears: children(nonLinearAds, 'NonLinear').map(readNonLinear),
      tracking: readTracking(nonLinearAds),
    },
    companionAds: companionAds && {
      companions: children(companionAds, 'Companion').map(readCompanion),
      required: attribute(companionAds, 'required')?.toLowerCase(),
    },
    // The VAST 3.0 schema puts creative extensions inside Linear.
    extensions: readCreativeExtensions(element).concat(readCreativeExtensions(linear)),
  };
}

function readUniversalAdId(element: XmlElement): Creative['universalAdIds'][number] {
  // 4.0 has the id in an attribute; later versions have it as the text.
  const idValue = attribute(element, 'idValue');
  const value = idValue === 'unknown' ? textOf(element) : (idValue ?? textOf(element));
  return { registry: attribute(element, 'idRegistry') ?? 'unknown', value: value ?? 'unknown' };
}

function readLinear(element: XmlElement): Linear {
  const files = child(element, 'MediaFiles');
  const clicks = child(element, 'VideoClicks');
  return {
    // A wrapper's Linear has no duration. An inline ad without one is refused by the caller.
    durationMs: timeMs(childText(element, 'Duration')) ?? 0,
    skipOffset: normalizeOffset(attribute(element, 'skipoffset')),
    mediaFiles: withUrl(files, 'MediaFile', readMediaFile, RESOURCE),
    mezzanines: withUrl(files, 'Mezzanine', readMediaFile),
    interactiveFiles: withUrl(
      files,
      'InteractiveCreativeFile',
      (url, file) => ({
        url,
        type: attribute(file, 'type'),
        apiFramework: attribute(file, 'apiFramework'),
        variableDuration: flag(file, 'variableDuration'),
      }),
      RESOURCE,
    ),
    captions: withUrl(
      child(files, 'ClosedCaptionFiles'),
      'ClosedCaptionFile',
      (url, file) => ({
        url,
        type: attribute(file, 'type'),
        language: attribute(file, 'language'),
      }),
      RESOURCE,
    ),
    adParameters: readAdParameters(element),
    tracking: readTracking(element),
    clickThrough: links(clicks, 'ClickThrough')[0],
    clickTracking: links(clicks, 'ClickTracking'),
    customClicks: links(clicks, 'CustomClick'),
    icons: listItems(element, 'Icons', 'Icon').map(readIcon),
  };
}

function readMediaFile(url: string, element: XmlElement): MediaFile {
  const delivery = attribute(element, 'delivery')?.toLowerCase();
  return {
    url,
    type: attribute(element, 'type') ?? typeBySuffix(url),
    delivery: delivery === 'progressive' || delivery === 'streaming' ? delivery : undefined,
    id: attribute(element, 'id'),
    width: integer(element, 'width'),
    height: integer(element, 'height'),
    codec: attribute(element, 'codec'),
    bitrateKbps: integer(element, 'bitrate'),
    minBitrateKbps: integer(element, 'minBitrate'),
    maxBitrateKbps: integer(element, 'maxBitrate'),
    fileSizeBytes: integer(element, 'fileSize'),
    mediaType: attribute(element, 'mediaType'),
    scalable: flag(element, 'scalable'),
    maintainAspectRatio: flag(element, 'maintainAspectRatio'),
    apiFramework: attribute(element, 'apiFramework'),
  };
}

function typeBySuffix(url: string): string {
  const suffix = /\.(\w{2,4})(?:[?#]|$)/.exec(url)?.[1] ?? '';
  return TYPES_BY_SUFFIX.get(suffix.toLowerCase()) ?? 'application/octet-stream';
}
