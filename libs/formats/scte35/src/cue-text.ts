import { Scte35Error } from './scte35-error';

/**
 * The most characters that a cue's text may have. It allows for the largest section, 4,096 bytes, in its longest form:
 * `0xFC, 0x30, ...`.
 */
export const MAX_CUE_TEXT_LENGTH = 32_768;

function fromHex(digits: string): Buffer {
  const stray = /[^0-9a-f]/iu.exec(digits);
  if (stray) throw new Scte35Error('CUE_BAD_TEXT', `the cue is not hex: it contains ${JSON.stringify(stray[0])}`);
  if (digits.length % 2) throw new Scte35Error('CUE_BAD_TEXT', 'the cue has an odd number of hex digits');
  return Buffer.from(digits, 'hex');
}

function fromBase64(text: string): Buffer {
  // Node's decoder would skip such characters silently.
  const stray = /[^\w+/-]/u.exec(text.replace(/={1,2}$/, ''));
  if (stray) {
    throw new Scte35Error('CUE_BAD_TEXT', `the cue is neither base64 nor hex: it contains ${JSON.stringify(stray[0])}`);
  }
  return Buffer.from(text, 'base64');
}

/**
 * Converts a cue in base64 or hex to bytes, without decoding its fields. Every cue starts with 0xFC, which base64
 * writes as `/` or `_`, so no cue is valid in both forms. Throws `Scte35Error` if the text is empty, too long or in
 * neither form.
 *
 * @example
 * ```ts
 * import { cueBytes } from 'breakwater/scte35';
 *
 * cueBytes('0xFC3011').toString('base64'); // => '/DAR'
 * cueBytes('/DAR').toString('hex'); // => 'fc3011'
 * ```
 */
export function cueBytes(input: string | Uint8Array): Buffer {
  if (typeof input !== 'string') return Buffer.from(input.buffer, input.byteOffset, input.length);
  if (input.length > MAX_CUE_TEXT_LENGTH) {
    throw new Scte35Error('CUE_TOO_LARGE', `the cue is longer than ${MAX_CUE_TEXT_LENGTH} characters`);
  }
  const text = input.replace(/\s+/g, '');
  if (text === '') throw new Scte35Error('CUE_BAD_TEXT', 'the cue is empty');
  return /^(0x|[0-9a-f:,]+$)/i.test(text) ? fromHex(text.replace(/0x|[:,]/gi, '')) : fromBase64(text);
}

/** Formats a number as the standard's tables write it, such as `0x34`. */
export function hexNumber(value: number, digits = 2): string {
  return `0x${value.toString(16).toUpperCase().padStart(digits, '0')}`;
}
