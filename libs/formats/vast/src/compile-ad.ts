import type { Ad } from './ad';
import { compactString, compileTextTemplate, type Fill, MARK, placeholderFor, valueAt } from './template';
import { AdMarkup } from './write/ad-markup';
import { ESCAPES, type Escapes } from './write/markup';
import type { VastVersion } from './write/versions';
import { writeAdParts } from './write/write-ad';
import { sequenceAttribute } from './write/write-vast';

/** Renders one viewer's `Ad` element from that viewer's values. The result goes to `vastDocument`. */
export type RenderAd = (values: readonly string[], sequence?: number) => string;

type Convert = (text: string) => string;

/** Matches a value that needs no escaping anywhere, and cannot complete a `]]>` with the text around it. */
const INERT = /^[\w.-]+$/;
/** Printable ASCII without `>`, which is any usual URL, can be a whole CDATA section as it is. */
const INERT_AS_CDATA = /^[ -=?-~]*$/;

const WHOLE_PLACEHOLDER = /^\uffff\d+\uffff$/;
/** Replaces `MARK` while a text is escaped, since escaping would strip the mark itself. */
const MARK_SUBSTITUTE = '\ue000';

/**
 * What is inserted at a placeholder of the written ad: the index of a value to use as it is, or a function of the
 * values.
 */
type Insertion = number | Fill;
/** Writes a text that has placeholders. It calls `insert` for each part that must wait for a viewer's values. */
type Defer = (text: string, escape: Convert, insert: (content: Insertion) => string) => string;

/** Writes the template, and leaves each text that has placeholders to `defer`. */
function compile(template: Ad, version: VastVersion, encode: Convert, defer: Defer): RenderAd {
  const insertions: Insertion[] = [];
  const insert = (content: Insertion): string => placeholderFor(insertions.push(content) - 1);
  const deferred = (escape: Convert) => (text: string) =>
    text.includes(MARK) ? defer(text, escape, insert) : escape(text);
  const escapes: Escapes = {
    text: deferred(ESCAPES.text),
    cdata: deferred(ESCAPES.cdata),
    attribute: deferred(ESCAPES.attribute),
    xml: deferred(ESCAPES.xml),
  };
  const compileFill = (xml: string): Fill => {
    const [head = '', ...rest] = xml.split(MARK).map((text) => compactString(encode(text)));
    const contents = rest.filter((_, at) => at % 2 === 0).map((index) => insertions[Number(index)] as Insertion);
    const tails = rest.filter((_, at) => at % 2 === 1);
    return (values) => {
      let filled = head;
      for (let at = 0; at < contents.length; at++) {
        const content = contents[at] as Insertion;
        filled += typeof content === 'number' ? values[content] : encode(content(values));
        filled += tails[at];
      }
      return filled;
    };
  };
  const [start, rest] = writeAdParts(new AdMarkup(version, escapes), template);
  const [fillStart, fillRest] = [compileFill(start), compileFill(rest)];
  return (values, sequence) => fillStart(values) + sequenceAttribute(sequence, version) + fillRest(values);
}

/** Escapes a text as a whole once it is filled, because `]]>` could span a value and the text beside it. */
const escapeWhenFilled: Defer = (text, escape, insert) => {
  const fill = compileTextTemplate(text);
  return insert((values) => escape(fill(values)));
};

/**
 * Writes the template as XML once, so that each viewer costs only a check of their values and a concatenation. `encode`
 * is applied to the result piece by piece, and ahead of time where possible, so it must leave ASCII as it is.
 */
export function compileAd(template: Ad, version: VastVersion, encode: Convert = (text) => text): RenderAd {
  // If a value is inert, the text around it can be escaped ahead of time. This matters because one token appears in
  // about twenty URLs.
  const valuePatterns = new Map<number, RegExp>();
  const quick = compile(template, version, encode, (text, escape, insert) => {
    const isWhole = WHOLE_PLACEHOLDER.test(text);
    if (isWhole ? escape !== ESCAPES.cdata : text.includes(MARK_SUBSTITUTE))
      return escapeWhenFilled(text, escape, insert);
    const insertUnescaped = (index: number): string => {
      if (valuePatterns.get(index) !== INERT) valuePatterns.set(index, isWhole ? INERT_AS_CDATA : INERT);
      return insert(index);
    };
    const parts = escape(text.replaceAll(MARK, MARK_SUBSTITUTE)).split(MARK_SUBSTITUTE);
    return parts.map((part, at) => (at % 2 === 0 ? part : insertUnescaped(Number(part)))).join('');
  });
  const checks = [...valuePatterns].map(([index, pattern]) => ({ index, pattern }));
  let general: RenderAd | undefined;
  return (values, sequence) => {
    if (checks.every(({ index, pattern }) => pattern.test(valueAt(values, index)))) return quick(values, sequence);
    return (general ??= compile(template, version, encode, escapeWhenFilled))(values, sequence);
  };
}
