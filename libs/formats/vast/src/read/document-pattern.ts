import { hash } from 'node:crypto';
import { unescapeText } from '#formats/xml';
import { VastError } from '../faults';
import { isScriptUrl } from '../script-url';
import type { VastResponse } from './read-vast';

/** The elements whose text `readVast` copies without interpreting it. */
const OPAQUE = String.raw`Impression|Tracking|Error|AdServingId|VASTAdTagURI|\w{0,9}Click(?:Through|Tracking)|CustomClick`;
// These match printable ASCII that cannot end a tag, section or attribute. Outside CDATA, `#` is excluded too, because
// it could begin a character reference to a blank.
const IN_CDATA = /[!#-&(-;=?-~]+(?=\s*\]\]>)/y;
const AS_TEXT = /[!$-&(-;=?-~]+/y;
const VALUE = new RegExp(
  String.raw`<(${OPAQUE})(?: [^<>]*)?>\s*(?:<!\[CDATA\[\s*(${IN_CDATA.source})\s*\]\]>|(${AS_TEXT.source}))\s*</\1>`,
  'dg',
);

type Build = (values: string[]) => unknown;

/**
 * Returns a function that copies a part of a response with values in place of its placeholders. Returns undefined if
 * the part has none, so that all copies can share it. Each placeholder that is found is removed from `unplaced`.
 */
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
  // An ad is always copied, because its `sequence` is set later.
  if (fields.length === 0 && !('creatives' in part)) return undefined;
  return (values) => {
    // A spread is slower than `Object.assign` when it sees objects of many shapes.
    const copy = Object.assign({}, part as Record<string, unknown>);
    for (const { key, build } of fields) copy[key] = build(values);
    return copy;
  };
}

/**
 * Whether an ad may repeat a verification. `readVast` drops repeats, but cannot recognize them while their trackers are
 * placeholders.
 */
const mayRepeatVerifications = ({ entries }: VastResponse): boolean =>
  entries.some(({ ad }) => new Set(ad.verifications.map(({ vendor }) => vendor)).size < ad.verifications.length);

/**
 * Returns undefined if the document cannot be read. Placeholders can spoil one whose bytes only looked like XML, such
 * as a gzipped one.
 */
function tryRead(read: () => VastResponse): VastResponse | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof VastError) return undefined;
    throw error;
  }
}

/**
 * A VAST document that has been read once, with placeholders where its tracker URLs were. Another document that differs
 * only in those URLs can be read by comparing text. All texts here are Latin-1, with one character for each byte.
 */
export class DocumentPattern {
  private constructor(
    /** For each placeholder, the text before it and the characters that its value may have. */
    private readonly pieces: { before: string; valueSyntax: RegExp }[],
    private readonly ending: string,
    private readonly build: Build,
  ) {}

  /**
   * Derives the pattern of a document. Returns undefined if some value would not simply be copied into the result, as
   * with a tracker inside an extension.
   */
  static derive(text: string, read: (text: string) => VastResponse): DocumentPattern | undefined {
    const pieces: DocumentPattern['pieces'] = [];
    let at = 0;
    for (const { indices: [, , inCdata, asText] = [] } of text.matchAll(VALUE)) {
      const [start, end] = inCdata ?? asText ?? [at, at];
      pieces.push({ before: text.slice(at, start), valueSyntax: inCdata ? IN_CDATA : AS_TEXT });
      at = end;
    }
    const ending = text.slice(at);
    // No document can contain its own hash, so none can pass its own text off as a placeholder.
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

  /** Returns what `readVast` would, or undefined if the text differs from the pattern outside its placeholders. */
  match(text: string): VastResponse | undefined {
    const values: string[] = [];
    let at = 0;
    for (const { before, valueSyntax } of this.pieces) {
      const start = at + before.length;
      valueSyntax.lastIndex = start;
      if (text.slice(at, start) !== before || !valueSyntax.test(text)) return undefined;
      at = valueSyntax.lastIndex;
      const value = valueSyntax === IN_CDATA ? text.slice(start, at) : unescapeText(text.slice(start, at));
      // `readVast` would drop this URL, which would give the ad another shape.
      if (isScriptUrl(value)) return undefined;
      values.push(value);
    }
    return text.slice(at) === this.ending ? (this.build(values) as VastResponse) : undefined;
  }
}
