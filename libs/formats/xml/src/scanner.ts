import type { XmlElement } from './element';
import { unescapeText } from './escape';
import { type Name, nameAt } from './names';
import { XmlError, type XmlErrorCode } from './xml-error';

const DOCTYPE_TOKEN = /<!--|["'[\]>]/g;
const HTML_ROOT = /^(html|head|body)$/i;
const MAX_ATTRIBUTES = 256;

const NEWLINE = 0x0a;
const SPACE = 0x20;
const BANG = 0x21;
const DOUBLE_QUOTE = 0x22;
const SINGLE_QUOTE = 0x27;
const SLASH = 0x2f;
const LESS_THAN = 0x3c;
const EQUALS = 0x3d;
const GREATER_THAN = 0x3e;
const QUESTION_MARK = 0x3f;

/**
 * Turns text into a tree of elements in one pass. Strict parsers refuse the bare ampersands that ad servers send, and
 * lenient ones silently close a truncated document. This one accepts bare ampersands and reports truncation.
 */
export class Scanner {
  private at = 0;
  /** The position of the next `&`. It is remembered so that each short text need not be searched for one. */
  private nextAmpersand = -1;
  private root: XmlElement | undefined;
  private current: XmlElement | undefined;
  private readonly openTags: string[] = [];

  constructor(
    private readonly source: string,
    private readonly maxDepth: number,
  ) {}

  document(): XmlElement {
    while (this.textUpToTag()) {
      const next = this.source.charCodeAt(this.at);
      if (next === SLASH) this.closeTag();
      else if (next === BANG) this.declaration();
      else if (next === QUESTION_MARK) this.through('?>');
      else this.openTag();
    }
    if (this.current) throw this.truncated();
    if (!this.root) throw new XmlError('XML_EMPTY', 'the document has no elements');
    return this.root;
  }

  /** Adds the text before the next `<` to the open element, and moves past the `<`. Returns false if there is none. */
  private textUpToTag(): boolean {
    const { source, current, at: start } = this;
    const isBlank = this.skipBlanks() === LESS_THAN;
    const end = isBlank ? this.at : source.indexOf('<', this.at);
    if (end < 0) return false;
    this.at = end + 1;
    if (current === undefined || end === start) return true;
    // Line breaks and indents before or after all of an element's text are dropped. They are most of the text
    // between tags.
    const isLayout =
      isBlank && source.charCodeAt(start) === NEWLINE && (current.text === '' || source.charCodeAt(end + 1) === SLASH);
    if (!isLayout) current.text += this.unescaped(start, end);
    return true;
  }

  private openTag(): void {
    const { full: tag, prefix, local } = this.name();
    const parent = this.current;
    if (!parent && this.root) throw this.fault('XML_MALFORMED', `<${tag}> is a second root element`);
    if (!parent && HTML_ROOT.test(tag)) throw htmlPage();
    if (this.openTags.length >= this.maxDepth) {
      throw this.fault('XML_TOO_DEEP', `elements nest deeper than the limit of ${this.maxDepth}`);
    }
    const element: XmlElement = {
      name: local,
      prefix,
      attributes: this.attributes(),
      children: [],
      text: '',
      parent,
      textOffset: parent ? parent.text.length : 0,
    };
    if (parent) parent.children.push(element);
    else this.root = element;

    if (this.source.charCodeAt(this.at) === SLASH) {
      this.at++;
    } else {
      this.current = element;
      this.openTags.push(tag);
    }
    this.expect(GREATER_THAN);
  }

  private attributes(): Record<string, string> {
    const attributes: Record<string, string> = {};
    for (let count = 0; ; count++) {
      const next = this.skipBlanks();
      if (next === GREATER_THAN || next === SLASH) return attributes;
      if (count === MAX_ATTRIBUTES) {
        throw this.fault('XML_TOO_LARGE', `an element has more than ${MAX_ATTRIBUTES} attributes`);
      }
      const name = this.name().full;
      this.expect(EQUALS);
      const quote = this.skipBlanks();
      if (quote !== DOUBLE_QUOTE && quote !== SINGLE_QUOTE) throw this.unexpected(`a quoted value for ${name}`);
      const start = this.at + 1;
      const end = this.source.indexOf(quote === DOUBLE_QUOTE ? '"' : "'", start);
      if (end < 0) throw this.truncated();
      attributes[name] = this.unescaped(start, end);
      this.at = end + 1;
    }
  }

  private closeTag(): void {
    const start = ++this.at;
    const open = this.openTags.at(-1);
    this.at += open?.length ?? 0;
    if (open === undefined || this.source.slice(start, this.at) !== open || this.skipBlanks() !== GREATER_THAN) {
      this.at = start;
      const found = this.through('>').slice(0, 60);
      const expected = open === undefined ? 'nothing is open' : `<${open}> is still open`;
      throw this.fault('XML_MISMATCHED_TAG', `found </${found}> while ${expected}`);
    }
    this.at++;
    this.openTags.pop();
    this.current = this.current?.parent;
  }

  private declaration(): void {
    if (this.source.startsWith('![CDATA[', this.at)) {
      this.at += '![CDATA['.length;
      const text = this.through(']]>');
      if (this.current) this.current.text += text;
    } else if (this.source.startsWith('!--', this.at)) {
      this.through('-->');
    } else {
      const start = this.source.slice(this.at, this.at + 20);
      if (this.root || !/^!doctype\s/i.test(start)) {
        throw this.source.includes('>', this.at) ? this.unexpected('a comment or CDATA') : this.truncated();
      }
      if (/^!doctype\s+html/i.test(start)) throw htmlPage();
      this.skipDoctype();
    }
  }

  private skipDoctype(): void {
    for (let inSubset = false; ;) {
      DOCTYPE_TOKEN.lastIndex = this.at;
      const token = DOCTYPE_TOKEN.exec(this.source)?.[0];
      if (token === undefined) throw this.truncated();
      this.at = DOCTYPE_TOKEN.lastIndex;
      if (token === '[' || token === ']') inSubset = token === '[';
      else if (token !== '>') this.through(token === '<!--' ? '-->' : token);
      else if (!inSubset) return;
    }
  }

  private name(): Name {
    const name = nameAt(this.source, this.at);
    if (name === undefined) throw this.unexpected('a name');
    this.at += name.full.length;
    return name;
  }

  private unescaped(start: number, end: number): string {
    if (this.nextAmpersand < start) {
      const found = this.source.indexOf('&', start);
      this.nextAmpersand = found < 0 ? this.source.length : found;
    }
    const text = this.source.slice(start, end);
    return this.nextAmpersand < end ? unescapeText(text) : text;
  }

  /** Moves past the next `end`, and returns the text that came before it. */
  private through(end: string): string {
    const start = this.at;
    const found = this.source.indexOf(end, start);
    if (found < 0) throw this.truncated();
    this.at = found + end.length;
    return this.source.slice(start, found);
  }

  /** Skips blanks, and returns the code of the character that it stops at, or -1 at the end. */
  private skipBlanks(): number {
    const { source } = this;
    for (let { at } = this; at < source.length; at++) {
      const code = source.charCodeAt(at);
      if (code > SPACE) {
        this.at = at;
        return code;
      }
    }
    this.at = source.length;
    return -1;
  }

  private expect(code: number): void {
    if (this.skipBlanks() !== code) throw this.unexpected(`"${String.fromCharCode(code)}"`);
    this.at++;
  }

  private unexpected(wanted: string): XmlError {
    if (!this.source.includes('>', this.at)) return this.truncated();
    const found = JSON.stringify(this.source.slice(this.at, this.at + 20));
    return this.fault('XML_MALFORMED', `expected ${wanted} but found ${found}`);
  }

  private truncated(): XmlError {
    const open = this.openTags.at(-1);
    return new XmlError('XML_TRUNCATED', `the document is truncated${open ? `: it ends inside <${open}>` : ''}`);
  }

  private fault(code: XmlErrorCode, message: string): XmlError {
    return new XmlError(code, `line ${this.source.slice(0, this.at).split('\n').length}: ${message}`);
  }
}

const htmlPage = (): XmlError => new XmlError('XML_HTML_PAGE', 'the document is an HTML page, not XML');
