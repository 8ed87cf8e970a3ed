/**
 * UTF-8 bytes held as a string, one character for each byte. It is cheaper to join than a Buffer, and its length is its
 * size.
 */
export type Utf8 = string & { readonly encoded: unique symbol };

const ASCII = /^[\t-~]*$/;

export const toUtf8 = (text: string): Utf8 => (ASCII.test(text) ? text : Buffer.from(text).toString('latin1')) as Utf8;
