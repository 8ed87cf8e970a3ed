import type { XmlElement } from './element';
import { unescapeText } from './escape';
import { XmlError, type XmlErrorCode } from './xml-error';

const LETTER = 'A-Za-z_\\u00c0-\\u00d6\\u00d8-\\u00f6\\u00f8-\\u02ff\\u0370-\\u037d\\u037f-\\u1fff\\u3001-\\ud7ff';
const PART = `[${LETTER}][${LETTER}\\d.\\u00b7-]*`;
const NAME = new RegExp(`${PART}(?::${PART})?`, 'y');
const DOCTYPE_TOKEN = /<!--|["'[\]>]/g;
const HTML_ROOT = /^(html|head|body)$/i;
const MAX_ATTRIBUTES = 256;

/**
 * One pass from text to a tree. Strict parsers refuse the bare ampersands that ad servers send, and lenient ones
 * close a truncated document without a word; this accepts the first and names the second.
 */
export class Scanner {
  private at = 0;
  private root: XmlElement | undefined;
  private current: XmlElement | undefined;
  private readonly openTags: string[] = [];

  constructor(
    private readonly source: string,
    private readonly maxDepth: number,
  ) {}

  document(): XmlElement {
    const { source } = this;
    for (let tag = source.indexOf('<'); tag >= 0; tag = source.indexOf('<', this.at)) {
      if (this.current && tag > this.at) this.current.text += unescapeText(source.slice(this.at, tag));
      this.at = tag + 1;
      const next = source[this.at];
      if (next === '/') this.closeTag();
      else if (next === '!') this.declaration();
      else if (next === '?') this.through('?>');
      else this.openTag();
    }
    if (this.current) throw this.truncated();
    if (!this.root) throw new XmlError('XML_EMPTY', 'the document has no elements');
    return this.root;
  }

  private openTag(): void {
    const tag = this.name();
    const parent = this.current;
    if (!parent && this.root) throw this.fault('XML_MALFORMED', `<${tag}> is a second root element`);
    if (!parent && HTML_ROOT.test(tag)) throw htmlPage();
    if (this.openTags.length >= this.maxDepth) {
      throw this.fault('XML_TOO_DEEP', `elements nest deeper than the limit of ${this.maxDepth}`);
    }
    const colon = tag.indexOf(':');
    const element: XmlElement = {
      name: colon < 0 ? tag : tag.slice(colon + 1),
      prefix: colon < 0 ? '' : tag.slice(0, colon),
      attributes: this.attributes(),
      children: [],
      text: '',
      parent,
      textOffset: parent ? parent.text.length : 0,
    };
    if (parent) parent.children.push(element);
    else this.root = element;

    if (this.source[this.at] === '/') {
      this.at++;
    } else {
      this.current = element;
      this.openTags.push(tag);
    }
    this.expect('>');
  }

  private attributes(): Record<string, string> {
    const attributes: Record<string, string> = {};
    for (let count = 0; ; count++) {
      const next = this.skipBlanks();
      if (next === '>' || next === '/') return attributes;
      if (count === MAX_ATTRIBUTES) {
        throw this.fault('XML_TOO_LARGE', `an element has more than ${MAX_ATTRIBUTES} attributes`);
      }
      const name = this.name();
      this.expect('=');
      const quote = this.skipBlanks();
      if (quote !== '"' && quote !== "'") throw this.unexpected(`a quoted value for ${name}`);
      this.at++;
      attributes[name] = unescapeText(this.through(quote));
    }
  }

  private closeTag(): void {
    this.at++;
    const tag = this.through('>').trimEnd();
    const open = this.openTags.pop();
    if (tag !== open) {
      const expected = open === undefined ? 'nothing is open' : `<${open}> is still open`;
      throw this.fault('XML_MISMATCHED_TAG', `found </${tag.slice(0, 60)}> while ${expected}`);
    }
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

  private name(): string {
    const start = (NAME.lastIndex = this.at);
    if (!NAME.test(this.source)) throw this.unexpected('a name');
    this.at = NAME.lastIndex;
    return this.source.slice(start, this.at);
  }

  /** Moves past the next `end`, and gives what came before it. */
  private through(end: string): string {
    const start = this.at;
    const found = this.source.indexOf(end, start);
    if (found < 0) throw this.truncated();
    this.at = found + end.length;
    return this.source.slice(start, found);
  }

  /** Gives the character that it stops at. */
  private skipBlanks(): string | undefined {
    while (this.source.charCodeAt(this.at) <= 0x20) this.at++;
    return this.source[this.at];
  }

  private expect(character: string): void {
    if (this.skipBlanks() !== character) throw this.unexpected(`"${character}"`);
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
