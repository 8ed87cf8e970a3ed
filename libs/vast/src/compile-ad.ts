import type { Ad } from './ad';
import { type Fill, filler, hole, MARK, valueAt } from './template';
import { AdMarkup } from './write/ad-markup';
import { ESCAPES, type Escapes } from './write/markup';
import type { VastVersion } from './write/versions';
import { writeAdParts } from './write/write-ad';
import { sequenceAttribute } from './write/write-vast';

/** One viewer's `Ad` element, for `vastDocument`. */
export type RenderAd = (values: readonly string[], sequence?: number) => string;

/** Needs no escaping anywhere, and cannot complete a `]]>` with its neighbours. */
const INERT = /^[\w.-]+$/;

const WHOLE_HOLE = /^\uffff\d+\uffff$/;
/** Holds the place of a mark during escaping, which would strip the mark itself. */
const STAND_IN = '\ue000';

type Escape = (text: string) => string;
type Defer = (text: string, escape: Escape, slot: (fill: Fill) => string) => string;

/** Writes the template, leaving each text that has holes to `defer`. */
function compile(template: Ad, version: VastVersion, defer: Defer): RenderAd {
  const slots: Fill[] = [];
  const slot = (fill: Fill): string => hole(slots.push(fill) - 1);
  const deferred = (escape: Escape) => (text: string) =>
    text.includes(MARK) ? defer(text, escape, slot) : escape(text);
  const escapes: Escapes = {
    text: deferred(ESCAPES.text),
    cdata: deferred(ESCAPES.cdata),
    attribute: deferred(ESCAPES.attribute),
    xml: deferred(ESCAPES.xml),
  };
  const [start, rest] = writeAdParts(new AdMarkup(version, escapes), template);
  const fillFor = (index: number): Fill => slots[index] as Fill;
  const [fillStart, fillRest] = [filler(start, fillFor), filler(rest, fillFor)];
  return (values, sequence) => fillStart(values) + sequenceAttribute(sequence, version) + fillRest(values);
}

/** A text is escaped as a whole once it is filled, because `]]>` could span a value and its neighbour. */
const escapeWhenFilled: Defer = (text, escape, slot) => {
  const fill = filler(text);
  return slot((values) => escape(fill(values)));
};

/** Writes the template once, so that each viewer costs only the escaping of their values and a concatenation. */
export function compileAd(template: Ad, version: VastVersion): RenderAd {
  // A token stands inside some twenty URLs. Where such values are inert, the text around them is escaped only once.
  const embedded = new Set<number>();
  const quick = compile(template, version, (text, escape, slot) => {
    if (WHOLE_HOLE.test(text) || text.includes(STAND_IN)) return escapeWhenFilled(text, escape, slot);
    const parts = escape(text.replaceAll(MARK, STAND_IN)).split(STAND_IN);
    const rawValue = (index: number): string => {
      embedded.add(index);
      return slot((values) => valueAt(values, index));
    };
    return parts.map((part, at) => (at % 2 === 0 ? part : rawValue(Number(part)))).join('');
  });
  const toCheck = [...embedded];
  let general: RenderAd | undefined;
  return (values, sequence) => {
    if (toCheck.every((index) => INERT.test(values[index] ?? ''))) return quick(values, sequence);
    return (general ??= compile(template, version, escapeWhenFilled))(values, sequence);
  };
}
