import type { Ad } from './ad';
import { stableUrl } from './stable-url';

// U+FFFF is illegal in XML, yet safe in JSON and PostgreSQL. Text that has one anyway is moved out of the template
// into a value, and values are never searched for holes, so nothing from outside can forge a hole.
export const MARK = '\uffff';

/** Stands for `values[index]` anywhere in a string of a template. Inside an extension's `xml`, the value is XML. */
export const hole = (index: number): string => `${MARK}${index}${MARK}`;
const PLACEHOLDERS = new RegExp(`${MARK}(\\d+)${MARK}`, 'g');

const PER_VIEWER_FIELDS = new Set([
  ...['url', 'errorUrls', 'clickThroughUrl', 'viewUrls', 'viewableUrls', 'notViewableUrls', 'undeterminedUrls'],
  ...['adServingId', 'amount', 'text', 'parameters', 'content', 'xml'],
]);
/** Their `url` is the same for everyone, unless it is signed. */
const FILE_LISTS = new Set(['mediaFiles', 'mezzanines', 'interactiveFiles', 'captions', 'scripts', 'executables']);
const MAX_SHARED_LENGTH = 200;
/** A query string, or what a template cannot hold: NUL and lone surrogates (for PostgreSQL) and the mark. */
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
 * Separates what viewers of one creative share from what each has alone: the ad's `id`, tracker and click URLs,
 * parameters, the price, extensions and signed file URLs. Read those from the joined ad, not from the template.
 * `sequence` stays in the template, so clear it first.
 */
export function splitAd(ad: Ad): { template: Ad; values: string[] } {
  const values: string[] = [];
  const replace: Replace = (text, field, owner) =>
    differsPerViewer(text, field, owner) ? hole(values.push(text) - 1) : text;
  return { template: mapStrings(ad, replace, 'ad', '') as Ad, values };
}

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

/** V8 keeps a piece of a two-byte string, as any with a mark is, in two bytes. A copy is far quicker to send. */
export const compactString = (text: string): string => JSON.parse(JSON.stringify(text)) as string;

/** Cuts any text at its holes once, such as JSON that was written from templates. Values go in as they are. */
export function compileText(text: string): Fill {
  const [head = '', ...rest] = text.split(MARK).map(compactString);
  const pieces: { index: number; tail: string }[] = [];
  for (let at = 0; at < rest.length; at += 2) pieces.push({ index: Number(rest[at]), tail: rest[at + 1] ?? '' });
  return (values) => {
    let filled = head;
    for (const { index, tail } of pieces) filled += valueAt(values, index) + tail;
    return filled;
  };
}
