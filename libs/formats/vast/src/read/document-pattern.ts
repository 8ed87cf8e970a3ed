import { hash } from 'node:crypto';
import { unescapeText } from '#formats/xml';
import { VastError } from '../faults';
import { isScriptUrl } from '../script-url';
import type { VastResponse } from './read-vast';

/** Elements whose text the reader copies without looking into it. */
const OPAQUE = String.raw`Impression|Tracking|Error|AdServingId|VASTAdTagURI|\w{0,9}Click(?:Through|Tracking)|CustomClick`;
// Printable ASCII that can end no tag, section or attribute. Outside CDATA, `#` could begin a reference to a blank.
const IN_CDATA = /[!#-&(-;=?-~]+(?=\s*\]\]>)/y;
const AS_TEXT = /[!$-&(-;=?-~]+/y;
const VALUE = new RegExp(
  String.raw`<(${OPAQUE})(?: [^<>]*)?>\s*(?:<!\[CDATA\[\s*(${IN_CDATA.source})\s*\]\]>|(${AS_TEXT.source}))\s*</\1>`,
  'dg',
);

type Build = (values: string[]) => unknown;

/** Gives what copies a part with values in its gaps, or nothing if all copies can share it. `unplaced` is used up. */
function compileBuilder(part: unknown, unplaced: Map<string, number>): Build | undefined {
  if (typeof part === 'string') {
    const index = unplaced.get(part);
    unplaced.delete(part);
    return index === undefined ? undefined : (values) => values[index];
  }
  if (typeof part !== 'object' || part === null) return undefined;
  if (Array.isArray(part)) {
    const builds = part.map((item) => compileBuilder(item, unplaced));
    if (!builds.some(Boolean)) return undefined;
    return (values) => builds.map((build, at): unknown => (build ? build(values) : part[at]));
  }
  const fields = Object.entries(part).flatMap(([key, field]) => {
    const build = compileBuilder(field, unplaced);
    return build ? { key, build } : [];
  });
  // An ad is given its place in a pod later, so each reader needs its own.
  if (fields.length === 0 && !('creatives' in part)) return undefined;
  return (values) => {
    // A spread that sees objects of many shapes is slower.
    const copy = Object.assign({}, part as Record<string, unknown>);
    for (const { key, build } of fields) copy[key] = build(values);
    return copy;
  };
}

/** The reader drops a verification that repeats another, which it cannot tell while their trackers are gaps. */
const mayRepeatVerifications = ({ entries }: VastResponse): boolean =>
  entries.some(({ ad }) => new Set(ad.verifications.map(({ vendor }) => vendor)).size < ad.verifications.length);

/** Gaps can spoil a document whose bytes only looked like XML, such as one that is gzipped. */
function tryRead(read: () => VastResponse): VastResponse | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof VastError) return undefined;
    throw error;
  }
}

/** A document with gaps where its tracker URLs are, read once. Texts are bytes, with one character for each. */
export class DocumentPattern {
  private constructor(
    /** What stands before each gap, and what the gap may hold. */
    private readonly pieces: { before: string; valueSyntax: RegExp }[],
    private readonly ending: string,
    private readonly build: Build,
  ) {}

  /** Nothing if some gap would do more than be copied, as one inside an extension would. */
  static derive(text: string, read: (text: string) => VastResponse): DocumentPattern | undefined {
    const pieces: DocumentPattern['pieces'] = [];
    let at = 0;
    for (const { indices: [, , inCdata, asText] = [] } of text.matchAll(VALUE)) {
      const [start, end] = inCdata ?? asText ?? [at, at];
      pieces.push({ before: text.slice(at, start), valueSyntax: inCdata ? IN_CDATA : AS_TEXT });
      at = end;
    }
    const ending = text.slice(at);
    // No document holds its own hash, so none can pass its own text off as a gap.
    const placeholderPrefix = hash('sha256', text);
    const response = tryRead(() =>
      read(pieces.map(({ before }, index) => before + placeholderPrefix + index).join('') + ending),
    );
    if (!response || mayRepeatVerifications(response)) return undefined;
    const unplaced = new Map(pieces.map((_, index) => [placeholderPrefix + index, index]));
    const build = compileBuilder(response, unplaced);
    const isPlacedOnceEach = build && unplaced.size === 0 && !JSON.stringify(build([])).includes(placeholderPrefix);
    return isPlacedOnceEach ? new DocumentPattern(pieces, ending, build) : undefined;
  }

  /** What `readVast` would give, if the text differs from the stencil only in its gaps. */
  match(text: string): VastResponse | undefined {
    const values: string[] = [];
    let at = 0;
    for (const { before, valueSyntax } of this.pieces) {
      const start = at + before.length;
      valueSyntax.lastIndex = start;
      if (text.slice(at, start) !== before || !valueSyntax.test(text)) return undefined;
      at = valueSyntax.lastIndex;
      const value = valueSyntax === IN_CDATA ? text.slice(start, at) : unescapeText(text.slice(start, at));
      // The reader would drop it, which gives the ad another shape.
      if (isScriptUrl(value)) return undefined;
      values.push(value);
    }
    return text.slice(at) === this.ending ? (this.build(values) as VastResponse) : undefined;
  }
}
