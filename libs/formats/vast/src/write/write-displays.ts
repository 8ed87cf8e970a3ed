import type { Companion, Icon, NonLinear, Resource } from '../ad';
import { formatClockTime } from '../clock-time';
import type { AdMarkup } from './ad-markup';
import { each, oneOf } from './markup';

const RESOURCE_TAGS = { html: 'HTMLResource', iframe: 'IFrameResource', static: 'StaticResource' };

const clockTime = (timeMs: number | undefined): string | undefined =>
  timeMs === undefined ? undefined : formatClockTime(timeMs);

/** Writes a display's resources. Before 4.0 there is room for only one, and from 4.0 they are ordered by kind. */
function writeResources(xml: AdMarkup, resources: Resource[]): string {
  const written = xml.since('4.0') ? resources.toSorted((a, b) => a.kind.localeCompare(b.kind)) : resources.slice(0, 1);
  return each(written, ({ kind, content, creativeType = '' }) =>
    xml.cdata(RESOURCE_TAGS[kind], content, kind === 'static' ? { creativeType } : {}),
  );
}

export function writeCompanion(xml: AdMarkup, companion: Companion): string {
  const parameters = xml.adParameters(companion.adParameters);
  const altText = xml.text('AltText', companion.altText);
  const clickThrough = xml.cdata('CompanionClickThrough', companion.clickThroughUrl);
  const clicks = each(companion.clickTracking, ({ url, id = '' }) => xml.cdata('CompanionClickTracking', url, { id }));
  const rest = xml.creativeExtensions(companion.extensions) + xml.tracking(companion.tracking);
  if (!xml.since('4.0')) xml.overflow += clicks;
  const content = xml.since('4.0')
    ? parameters + altText + clickThrough + clicks + rest
    : rest + clickThrough + altText + parameters;
  return xml.element('Companion', writeResources(xml, companion.resources) + content, {
    id: companion.id,
    width: companion.width ?? 0,
    height: companion.height ?? 0,
    assetWidth: xml.from('3.0', companion.assetWidth),
    assetHeight: xml.from('3.0', companion.assetHeight),
    expandedWidth: companion.expandedWidth,
    expandedHeight: companion.expandedHeight,
    apiFramework: companion.apiFramework,
    [xml.version === '4.0' ? 'adSlotID' : 'adSlotId']: xml.from('3.0', companion.adSlotId),
    pxratio: xml.from('4.0', companion.pixelRatio?.toString()),
    renderingMode: xml.from('4.1', oneOf(companion.renderingMode, /^(default|end-card|concurrent)$/)),
  });
}

export function writeNonLinear(xml: AdMarkup, nonLinear: NonLinear): string {
  const parameters = xml.adParameters(nonLinear.adParameters);
  const clickThrough = xml.cdata('NonLinearClickThrough', nonLinear.clickThroughUrl);
  const clicks = each(nonLinear.clickTracking, ({ url, id }) =>
    xml.cdata('NonLinearClickTracking', url, { id: xml.from('4.0', id) }),
  );
  if (!xml.since('3.0')) xml.overflow += clicks;
  const content = xml.since('4.0')
    ? parameters + clickThrough + clicks
    : (xml.from('3.0', clicks) ?? '') + clickThrough + parameters;
  const attributes = {
    id: nonLinear.id,
    width: nonLinear.width ?? 0,
    height: nonLinear.height ?? 0,
    expandedWidth: nonLinear.expandedWidth,
    expandedHeight: nonLinear.expandedHeight,
    scalable: nonLinear.scalable,
    maintainAspectRatio: nonLinear.maintainAspectRatio,
    minSuggestedDuration: clockTime(nonLinear.minSuggestedDurationMs),
    apiFramework: nonLinear.apiFramework,
  };
  // The 4.0 schema alone allows no attributes here.
  return xml.element(
    'NonLinear',
    writeResources(xml, nonLinear.resources) + content,
    xml.version === '4.0' ? {} : attributes,
  );
}

export function writeIcons(xml: AdMarkup, icons: Icon[]): string {
  const room = { '2.0': 0, '3.0': Infinity, '4.0': 1, '4.1': 1, '4.2': Infinity }[xml.version];
  return xml.list(
    'Icons',
    each(icons.slice(0, room), (icon) => writeIcon(xml, icon)),
  );
}

function writeIcon(xml: AdMarkup, icon: Icon): string {
  const clickThrough = xml.cdata('IconClickThrough', icon.clickThroughUrl);
  const clickTracking = each(icon.clickTracking, ({ url, id }) =>
    xml.cdata('IconClickTracking', url, { id: xml.from('4.0', id) }),
  );
  const fallbacks = each(xml.from('4.2', icon.fallbackImages) ?? [], ({ url, altText, width, height }) =>
    xml.element('IconClickFallbackImage', xml.text('AltText', altText) + xml.cdata('StaticResource', url), {
      width,
      height,
    }),
  );
  const clicks = xml.since('4.0')
    ? xml.list('IconClickFallbackImages', fallbacks) + clickThrough + clickTracking
    : clickTracking + clickThrough;
  const content =
    writeResources(xml, icon.resources) + xml.list('IconClicks', clicks) + xml.urls('IconViewTracking', icon.viewUrls);
  return xml.element('Icon', content, {
    program: icon.program ?? '',
    width: icon.width ?? 0,
    height: icon.height ?? 0,
    xPosition: oneOf(icon.xPosition, /^(\d{1,6}|left|right)$/) ?? 'right',
    yPosition: oneOf(icon.yPosition, /^(\d{1,6}|top|bottom)$/) ?? 'top',
    offset: clockTime(icon.offsetMs),
    duration: clockTime(icon.durationMs),
    apiFramework: icon.apiFramework,
    pxratio: xml.from('4.0', icon.pixelRatio?.toString()),
  });
}
