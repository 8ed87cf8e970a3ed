import { cdata, outerXml, parseXml, XmlError } from '#formats/xml';
import type { Extension } from '../ad';
import { formatClockTime } from '../clock-time';
import { each, Markup, XML_DECLARATION } from '../write/markup';
import { formatTimeOffset } from './time-offset';
import type { AdSource, Vmap, VmapBreak } from './vmap';

const xml = new Markup();

/**
 * Writes VMAP 1.0.1. Every VMAP element has a prefix, since strict players refuse a document without them.
 *
 * @example
 * ```ts
 * import { writeVmap } from 'breakwater/vast';
 *
 * const xml = writeVmap({
 *   breaks: [{ id: 'pre', timeOffset: { kind: 'start' }, source: { kind: 'tag', url: 'https://ads.example/vast' } }],
 * });
 * xml.includes('<vmap:AdBreak timeOffset="start" breakType="linear" breakId="pre">'); // => true
 * ```
 */
export function writeVmap(vmap: Vmap): string {
  return vmapDocument(vmap, { 'xmlns:vmap': 'http://www.iab.net/videosuite/vmap' });
}

export function vmapDocument(
  { breaks, extensions }: Vmap,
  namespaces: Record<string, string>,
  extensionsFirst = false,
): string {
  const parts = [each(breaks, writeBreak), writeExtensions(extensions)];
  if (extensionsFirst) parts.reverse();
  return XML_DECLARATION + xml.element('vmap:VMAP', parts.join(''), { ...namespaces, version: '1.0' });
}

function writeBreak({
  id,
  timeOffset,
  breakTypes,
  repeatAfterMs,
  source,
  tracking = [],
  extensions,
}: VmapBreak): string {
  const events = each(tracking, ({ event, url }) => xml.cdata('vmap:Tracking', url, { event }));
  const content =
    (source ? writeSource(source) : '') + xml.list('vmap:TrackingEvents', events) + writeExtensions(extensions);
  return xml.element('vmap:AdBreak', content, {
    timeOffset: formatTimeOffset(timeOffset),
    breakType: breakTypes?.join(',') || 'linear',
    breakId: id,
    repeatAfter: repeatAfterMs ? formatClockTime(repeatAfterMs) : undefined,
  });
}

function writeSource(source: AdSource): string {
  // Our tags answer with pods, and a player that is not told so may play only the first ad.
  const { id, allowMultipleAds = true, followRedirects = true } = source;
  return xml.element('vmap:AdSource', writeAdData(source), { id, allowMultipleAds, followRedirects });
}

function writeAdData(source: AdSource): string {
  switch (source.kind) {
    case 'tag':
      return xml.cdata('vmap:AdTagURI', source.url, { templateType: source.templateType ?? 'vast3' });
    case 'vast':
      return xml.element('vmap:VASTAdData', embeddable(source.xml));
    case 'custom':
      return xml.cdata('vmap:CustomAdData', source.data, { templateType: source.templateType ?? 'proprietary' });
  }
}

/** Parses the document and writes it again, so that nothing in it can end the elements around it. */
function embeddable(vast: string): string {
  try {
    return outerXml(parseXml(vast));
  } catch (error) {
    if (error instanceof XmlError) return cdata(vast);
    throw error;
  }
}

const writeExtensions = (extensions: Extension[] = []): string =>
  xml.list('vmap:Extensions', xml.extensions('vmap:Extension', extensions));
