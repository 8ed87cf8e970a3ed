import { attribute, child, children, outerXml, textOf, type XmlElement } from '#formats/xml';
import { parseClockTime } from '../clock-time';
import { flag, listItems, markupOf, readExtension, readTracking } from '../read/fields';
import { parseDocument, type ReadOptions } from '../read/parse-document';
import { parseTimeOffset } from './time-offset';
import type { AdSource, Vmap, VmapBreak } from './vmap';

/** The result of `readVmap`. */
export interface VmapResponse extends Vmap {
  /** The breaks that could not be placed in time. */
  skipped: { id?: string; message: string }[];
}

/**
 * Reads VMAP 1.0 by local names, whatever its namespace. Throws `VastError` if the document cannot be read.
 *
 * @example
 * ```ts
 * import { readVmap } from 'breakwater/vast';
 *
 * const { breaks } = readVmap(`
 *   <vmap:VMAP xmlns:vmap="http://www.iab.net/videosuite/vmap" version="1.0">
 *     <vmap:AdBreak breakId="mid" timeOffset="00:10:00" breakType="linear"/>
 *   </vmap:VMAP>`);
 * breaks[0].timeOffset; // => { kind: 'time', timeMs: 600_000 }
 * ```
 */
export function readVmap(input: Uint8Array | string, options: ReadOptions = {}): VmapResponse {
  const root = parseDocument(input, 'VMAP', options);
  const response: VmapResponse = { breaks: [], extensions: readExtensions(root), skipped: [] };
  for (const element of children(root, 'AdBreak')) {
    const id = attribute(element, 'breakId');
    const written = attribute(element, 'timeOffset') ?? '';
    const timeOffset = parseTimeOffset(written);
    if (timeOffset) {
      response.breaks.push({ id, timeOffset, ...readBreak(element) });
    } else {
      const message = `the timeOffset ${JSON.stringify(written.slice(0, 40))} is not start, end, HH:MM:SS, n% or #n`;
      response.skipped.push({ id, message });
    }
  }
  return response;
}

const readExtensions = (parent: XmlElement) => listItems(parent, 'Extensions', 'Extension').map(readExtension);

function readBreak(element: XmlElement): Omit<VmapBreak, 'id' | 'timeOffset'> {
  return {
    breakTypes: attribute(element, 'breakType')
      ?.toLowerCase()
      .split(/[\s,]+/)
      .filter(Boolean),
    repeatAfterMs: parseClockTime(attribute(element, 'repeatAfter')) || undefined,
    source: readSource(child(element, 'AdSource')),
    tracking: readTracking(element),
    extensions: readExtensions(element),
  };
}

function readSource(element: XmlElement | undefined): AdSource | undefined {
  const common = {
    id: attribute(element, 'id'),
    allowMultipleAds: flag(element, 'allowMultipleAds'),
    followRedirects: flag(element, 'followRedirects'),
  };
  // VMAP 1.0 called it VASTData, and 1.0.1 VASTAdData.
  const embedded = child(element, 'VASTAdData') ?? child(element, 'VASTData');
  const vast = child(embedded, 'VAST');
  const xml = vast ? outerXml(vast) : textOf(embedded);
  if (xml) return { ...common, kind: 'vast', xml };

  const tag = child(element, 'AdTagURI');
  const url = textOf(tag);
  if (url) return { ...common, kind: 'tag', url, templateType: attribute(tag, 'templateType') };

  const custom = child(element, 'CustomAdData');
  const data = custom && markupOf(custom);
  return data ? { ...common, kind: 'custom', data, templateType: attribute(custom, 'templateType') } : undefined;
}
