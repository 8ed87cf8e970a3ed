import { gunzipSync } from 'node:zlib';
import { decodeText, TextEncodingError } from '#basics/text';
import type { XmlElement } from './element';
import { Scanner } from './scanner';
import { XmlError } from './xml-error';

export interface XmlOptions {
  /**
   * The charset from the Content-Type header. A byte-order mark overrides it, and it overrides the XML declaration (RFC
   * 7303 §3.2).
   */
  charset?: string;
  /** The size limit, 4 MiB by default. It also applies after gunzip, and counts characters when the input is text. */
  maxBytes?: number;
  /** The limit on how deep elements may nest, 64 by default. */
  maxDepth?: number;
}

/**
 * Parses XML as servers really send it (gzipped, in any declared encoding, with blanks before the declaration, bare
 * ampersands or undeclared prefixes) and returns the root element. A DTD is skipped, so its entities stay as written.
 * Throws only `XmlError`.
 */
export function parseXml(input: Uint8Array | string, options: XmlOptions = {}): XmlElement {
  const { charset, maxBytes = 4 * 1024 * 1024, maxDepth = 64 } = options;
  if (input.length > maxBytes) throw tooLarge(maxBytes);
  const decoded = typeof input === 'string' ? input : decode(inflate(input, maxBytes), charset);
  const text = normalize(decoded);
  refuseOtherFormats(text.trimStart());
  return new Scanner(text, maxDepth).document();
}

const tooLarge = (maxBytes: number): XmlError =>
  new XmlError('XML_TOO_LARGE', `the document is larger than the limit of ${maxBytes} bytes`);

function inflate(bytes: Uint8Array, maxBytes: number): Uint8Array {
  if (bytes[0] !== 0x1f || bytes[1] !== 0x8b) return bytes;
  try {
    return gunzipSync(bytes, { maxOutputLength: maxBytes });
  } catch (cause) {
    if ((cause as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE') throw tooLarge(maxBytes);
    throw new XmlError('XML_ENCODING', 'the document is gzipped, but damaged or cut short', { cause });
  }
}

function decode(bytes: Uint8Array, charset: string | undefined): string {
  const head = Buffer.from(bytes.buffer, bytes.byteOffset, Math.min(bytes.length, 256)).toString('latin1');
  const declared = /^\s*<\?xml\s[^>]*?encoding\s*=\s*["']\s*([\w.:-]+)/i.exec(head)?.[1];
  try {
    return decodeText(bytes, charset ?? declared);
  } catch (cause) {
    if (!(cause instanceof TextEncodingError)) throw cause;
    // Web servers add a default charset to documents that they know nothing about.
    if (charset && declared) return decode(bytes, undefined);
    throw new XmlError('XML_ENCODING', cause.message, { cause });
  }
}

/** Unifies line ends, and drops what PostgreSQL cannot store. Other control characters are dropped on writing. */
function normalize(text: string): string {
  const lines = text.includes('\r') ? text.replace(/\r\n?/g, '\n') : text;
  return (lines.includes('\0') ? lines.replaceAll('\0', '') : lines).replace(/[\ud800-\udfff]/gu, '');
}

function refuseOtherFormats(text: string): void {
  if (text === '') throw new XmlError('XML_EMPTY', 'the document is empty');
  if (text.startsWith('<')) return;
  const looksLike = /^[{[]/.test(text) ? 'JSON' : 'plain text';
  throw new XmlError('XML_NOT_XML', `the document is ${looksLike}, not XML`);
}
