import { DAY_MS } from '#basics/units';
import { attribute, child, children, innerXml, portableAttributes, textOf, type XmlElement } from '#formats/xml';
import type { AdParameters, Extension, Link, Tracking } from '../ad';
import { normalizeOffset, parseClockTime } from '../clock-time';
import { isScriptUrl } from '../script-url';

type Parent = XmlElement | undefined;

/** Parses a number. Any other text counts as absent, because a bad `width` is no reason to lose an ad. */
export function decimal(text: string | undefined): number | undefined {
  return text !== undefined && /^\d{1,15}(?:\.\d{1,6})?(?:px)?$/i.test(text) ? parseFloat(text) : undefined;
}

export function integer(element: Parent, name: string): number | undefined {
  const value = decimal(attribute(element, name));
  return value === undefined ? undefined : Math.round(value);
}

export function flag(element: Parent, name: string): boolean | undefined {
  const value = attribute(element, name)?.toLowerCase();
  if (value === 'true' || value === '1') return true;
  return value === 'false' || value === '0' ? false : undefined;
}

/** Parses a duration or an offset. The schemas type these as a time of day, so they must be under 24 hours. */
export function timeMs(text: string | undefined): number | undefined {
  const value = parseClockTime(text);
  return value !== undefined && value < DAY_MS ? value : undefined;
}

/** Reads each child of that name that has text. Blank ones are common, and mean nothing. */
export function withText<T>(parent: Parent, name: string, read: (text: string, element: XmlElement) => T): T[] {
  const results: T[] = [];
  for (const element of children(parent, name)) {
    const text = textOf(element);
    if (text !== undefined) results.push(read(text, element));
  }
  return results;
}

/** Does the same as `withText`, but drops a URL that a player would run as a script. */
export function withUrl<T>(
  parent: Parent,
  name: string,
  read: (url: string, element: XmlElement) => T,
  options?: { isResource: boolean },
): T[] {
  const results: T[] = [];
  for (const element of children(parent, name)) {
    const url = textOf(element);
    if (url !== undefined && !isScriptUrl(url, options)) results.push(read(url, element));
  }
  return results;
}

/** The `isScriptUrl` options for the URL of a resource, which may be a `data:` URL. */
export const RESOURCE = { isResource: true };

export const urls = (parent: Parent, name: string): string[] => withUrl(parent, name, (url) => url);

export const links = (parent: Parent, name: string): Link[] =>
  withUrl(parent, name, (url, element) => ({ url, id: attribute(element, 'id') }));

/**
 * Returns the items of every list of that name. The schemas allow one list, but servers that append to a document add
 * more.
 */
export function listItems(parent: Parent, list: string, item: string): XmlElement[] {
  const lists = children(parent, list);
  return lists.length < 2 ? children(lists[0], item) : lists.flatMap((each) => children(each, item));
}

export function readTracking(parent: Parent): Tracking[] {
  const tracking: Tracking[] = [];
  for (const element of listItems(parent, 'TrackingEvents', 'Tracking')) {
    const event = attribute(element, 'event');
    const url = textOf(element);
    if (event && url && !isScriptUrl(url))
      tracking.push({ event, url, offset: normalizeOffset(attribute(element, 'offset')) });
  }
  return tracking;
}

export function readAdParameters(parent: Parent): AdParameters | undefined {
  const element = child(parent, 'AdParameters');
  const text = element && markupOf(element);
  return text ? { text, xmlEncoded: flag(element, 'xmlEncoded') } : undefined;
}

/** Returns the markup in an element. It should be in CDATA, but some servers write it as child elements. */
export function markupOf(element: XmlElement): string | undefined {
  return element.children.length > 0 ? innerXml(element) : textOf(element);
}

export function readExtension(element: XmlElement): Extension {
  const { type, ...others } = portableAttributes(element);
  return { type, attributes: Object.keys(others).length > 0 ? others : undefined, xml: innerXml(element) };
}

export const readCreativeExtensions = (parent: Parent): Extension[] =>
  listItems(parent, 'CreativeExtensions', 'CreativeExtension').map(readExtension);
