import { attribute, child, childText, type XmlElement } from '#formats/xml';
import type { Companion, Display, Icon, NonLinear, Resource } from '../ad';
import { isScriptUrl } from '../script-url';
import {
  decimal,
  flag,
  integer,
  links,
  listItems,
  markupOf,
  readAdParameters,
  readCreativeExtensions,
  readTracking,
  RESOURCE,
  timeMs,
  urls,
  withUrl,
} from './fields';

const RESOURCE_KINDS = new Map<string, Resource['kind']>([
  ['staticresource', 'static'],
  ['iframeresource', 'iframe'],
  ['htmlresource', 'html'],
]);

function readResources(parent: XmlElement): Resource[] {
  const resources: Resource[] = [];
  for (const element of parent.children) {
    const kind = RESOURCE_KINDS.get(element.name.toLowerCase());
    const content = kind && markupOf(element);
    if (!kind || !content || (kind !== 'html' && isScriptUrl(content, RESOURCE))) continue;
    resources.push({ kind, content, creativeType: attribute(element, 'creativeType') });
  }
  return resources;
}

function readDisplay(element: XmlElement, name: string, clicks: XmlElement | undefined): Display {
  return {
    width: integer(element, 'width'),
    height: integer(element, 'height'),
    apiFramework: attribute(element, 'apiFramework'),
    resources: readResources(element),
    clickThroughUrl: urls(clicks, `${name}ClickThrough`)[0],
    clickTracking: links(clicks, `${name}ClickTracking`),
  };
}

export function readCompanion(element: XmlElement): Companion {
  return Object.assign(readDisplay(element, 'Companion', element), {
    id: attribute(element, 'id'),
    assetWidth: integer(element, 'assetWidth'),
    assetHeight: integer(element, 'assetHeight'),
    expandedWidth: integer(element, 'expandedWidth'),
    expandedHeight: integer(element, 'expandedHeight'),
    adSlotId: attribute(element, 'adSlotId'),
    pixelRatio: decimal(attribute(element, 'pxratio')),
    renderingMode: attribute(element, 'renderingMode')?.toLowerCase(),
    altText: childText(element, 'AltText'),
    adParameters: readAdParameters(element),
    tracking: readTracking(element),
    extensions: readCreativeExtensions(element),
  });
}

export function readNonLinear(element: XmlElement): NonLinear {
  return Object.assign(readDisplay(element, 'NonLinear', element), {
    id: attribute(element, 'id'),
    expandedWidth: integer(element, 'expandedWidth'),
    expandedHeight: integer(element, 'expandedHeight'),
    scalable: flag(element, 'scalable'),
    maintainAspectRatio: flag(element, 'maintainAspectRatio'),
    minSuggestedDurationMs: timeMs(attribute(element, 'minSuggestedDuration')),
    adParameters: readAdParameters(element),
  });
}

export function readIcon(element: XmlElement): Icon {
  const clicks = child(element, 'IconClicks');
  return Object.assign(readDisplay(element, 'Icon', clicks), {
    program: attribute(element, 'program'),
    xPosition: attribute(element, 'xPosition')?.toLowerCase(),
    yPosition: attribute(element, 'yPosition')?.toLowerCase(),
    offsetMs: timeMs(attribute(element, 'offset')),
    durationMs: timeMs(attribute(element, 'duration')),
    pixelRatio: decimal(attribute(element, 'pxratio')),
    viewUrls: urls(element, 'IconViewTracking'),
    fallbackImages: listItems(clicks, 'IconClickFallbackImages', 'IconClickFallbackImage').map((image) => ({
      url: withUrl(image, 'StaticResource', (url) => url, RESOURCE)[0],
      altText: childText(image, 'AltText'),
      width: integer(image, 'width'),
      height: integer(image, 'height'),
    })),
  });
}
