/** UTF-8, as a string of one character for each byte. Unlike a Buffer it is cheap to join, and needs no measuring. */
export type Utf8 = string & { readonly encoded: unique symbol };

const ASCII = /^[\t-~]*$/;

export const toUtf8 = (text: string): Utf8 => (ASCII.test(text) ? text : Buffer.from(text).toString('latin1')) as Utf8;
