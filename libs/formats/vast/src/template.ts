import type { Ad } from './ad';
import { stableUrl } from './stable-url';

// A template is an ad with a numbered placeholder in place of each string that differs between viewers. It is stored
// and compiled once, and each viewer has only a list of values.
//
// A placeholder is its index between two marks. The mark, U+FFFF, is illegal in XML, yet safe in JSON and PostgreSQL.
// Text that has one anyway is moved out of the template into a value, and values are never searched for placeholders,
// so outside text cannot forge one.
export const MARK = '\uffff';

/**
 * Returns the placeholder for `values[index]`, which may appear anywhere in a string of a template. Inside an
 * extension's `xml`, the value is XML.
 */
export const placeholderFor = (index: number): string => `${MARK}${index}${MARK}`;
const PLACEHOLDERS = new RegExp(`${MARK}(\\d+)${MARK}`, 'g');

const PER_VIEWER_FIELDS = new Set([
  ...['url', 'errorUrls', 'clickThroughUrl', 'viewUrls', 'viewableUrls', 'notViewableUrls', 'undeterminedUrls'],
  ...['adServingId', 'amount', 'text', 'parameters', 'content', 'xml'],
]);
/** The lists of files. A file's `url` is the same for every viewer, unless it is signed. */
const FILE_LISTS = new Set(['mediaFiles', 'mezzanines', 'interactiveFiles', 'captions', 'scripts', 'executables']);
const MAX_SHARED_LENGTH = 200;
/** Matches a query string, or what a template cannot hold: NUL and lone surrogates (for PostgreSQL) and the mark. */
const NOT_SHARED = /[?\0\ud800-\udfff\uffff]/u;

function differsPerViewer(text: string, field: string, owner: string): boolean {
  if (PER_VIEWER_FIELDS.has(field) ? !FILE_LISTS.has(owner) : field === 'id' && owner === 'ad') return true;
  if (text.length > MAX_SHARED_LENGTH || NOT_SHARED.test(text)) return true;
  return field === 'url' && stableUrl(text, { hasId: true }).changed;
}

type Replace = (text: string, field: string, owner: string) => string;

function mapStrings(value: unknown, replace: Replace, field: string, owner: string): unknown {
  if (typeof value === 'string') return replace(value, field, owner);
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map((item) => mapStrings(item, replace, field, owner));
  const copy: Record<string, unknown> = { ...value };
  for (const key in copy) if (copy[key] !== undefined) copy[key] = mapStrings(copy[key], replace, key, field);
  return copy;
}

/**
 * Splits an ad into a template, which all viewers of the creative share, and one viewer's values: the ad's `id`,
 * tracker and click URLs, parameters, the price, extensions and signed file URLs. Read those from the joined ad, not
 * from the template. `sequence` stays in the template, so clear it first.
 */
export function splitAd(ad: Ad): { template: Ad; values: string[] } {
  const values: string[] = [];
  const replace: Replace = (text, field, owner) =>
    differsPerViewer(text, field, owner) ? placeholderFor(values.push(text) - 1) : text;
  return { template: mapStrings(ad, replace, 'ad', '') as Ad, values };
}

/** Rebuilds an ad from a template and one viewer's values. Throws `RangeError` if a value is missing. */
export function joinAd(template: Ad, values: readonly string[]): Ad {
  const fill = (_placeholder: string, index: string): string => valueAt(values, Number(index));
  return mapStrings(
    template,
    (text) => (text.includes(MARK) ? text.replace(PLACEHOLDERS, fill) : text),
    'ad',
    '',
  ) as Ad;
}

export type Fill = (values: readonly string[]) => string;

export function valueAt(values: readonly string[], index: number): string {
  const value = values[index];
  if (value === undefined)
    throw new RangeError(`the template has placeholder ${index}, but only ${values.length} values`);
  return value;
}

/**
 * Copies a string so that V8 stores it with one byte for each character if it can, which is far quicker to send. A
 * slice of a string that has a mark would otherwise keep two bytes for each.
 */
export const compactString = (text: string): string => JSON.parse(JSON.stringify(text)) as string;

/**
 * Splits any text at its placeholders once, and returns a function that fills them in without escaping. It suits JSON
 * that was written from templates.
 */
export function compileTextTemplate(text: string): Fill {
  const [head = '', ...rest] = text.split(MARK).map(compactString);
  const pieces: { index: number; tail: string }[] = [];
  for (let at = 0; at < rest.length; at += 2) pieces.push({ index: Number(rest[at]), tail: rest[at + 1] ?? '' });
  return (values) => {
    let filled = head;
    for (const { index, tail } of pieces) filled += valueAt(values, index) + tail;
    return filled;
  };
}
