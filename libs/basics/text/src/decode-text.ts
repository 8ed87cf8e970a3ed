/** The bytes are not valid in their encoding, or the encoding is not supported. */
export class TextEncodingError extends Error {
  readonly code = 'TEXT_ENCODING';
}

/** Returns the `charset` parameter of a Content-Type header, if it has one. */
export function parseCharset(contentType: string | undefined): string | undefined {
  return contentType && /;\s*charset\s*=\s*"?([\w.:-]+)/i.exec(contentType)?.[1];
}

const utf8 = new TextDecoder('utf-8', { fatal: true });

/** Detects an encoding from a byte-order mark, or from the zero bytes of UTF-16 around an ASCII first letter. */
function markedEncoding(bytes: Uint8Array): string | undefined {
  const [a, b, c, d] = bytes;
  if (a === 0xef && b === 0xbb && c === 0xbf) return 'utf-8';
  if (c === 0 && d === 0 && (b === 0 || b === 0xfe)) return 'utf-32le';
  if (a === 0 && b === 0 && d !== undefined) return 'utf-32be';
  if ((a === 0xff && b === 0xfe) || (a !== 0 && b === 0)) return 'utf-16le';
  if ((a === 0xfe && b === 0xff) || (a === 0 && b !== undefined)) return 'utf-16be';
  return undefined;
}

function decodeAs(encoding: string, bytes: Uint8Array): string {
  let decoder;
  try {
    decoder = new TextDecoder(encoding, { fatal: true });
  } catch (cause) {
    throw new TextEncodingError(`the encoding "${encoding}" is not supported; send UTF-8`, { cause });
  }
  try {
    // This uses streaming mode, because Node's one-shot path reads windows-1252 as ISO 8859-1 and loses the euro sign
    // and quotes.
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch (cause) {
    throw new TextEncodingError(`the text is not valid ${decoder.encoding}; send UTF-8 or declare its charset`, {
      cause,
    });
  }
}

/**
 * Decodes bytes as text, without the byte-order mark. An encoding detected from the bytes overrides the declared one.
 * Undeclared bytes that are not UTF-8 could be in any code page, so they throw `TextEncodingError`.
 */
export function decodeText(bytes: Uint8Array, declared?: string): string {
  const marked = markedEncoding(bytes);
  // Unmarked text that starts in ASCII is not UTF-16, whatever a declaration left over from before a conversion says.
  const encoding = marked ?? (declared && !/^utf-?(8|16)/i.test(declared) ? declared : 'utf-8');
  if (encoding !== 'utf-8') return decodeAs(encoding, bytes);
  try {
    return utf8.decode(bytes);
  } catch {
    return decodeAs(encoding, bytes);
  }
}
