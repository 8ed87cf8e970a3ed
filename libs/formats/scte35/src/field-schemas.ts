import { z } from 'zod';

export function uint(bits: number) {
  const error = `must be a whole number from 0 to ${2 ** bits - 1}`;
  return z
    .int({ error })
    .min(0, { error })
    .lt(2 ** bits, { error });
}

export function hexBytes(maxBytes: number) {
  return z
    .string()
    .max(maxBytes * 2, `must be at most ${maxBytes} bytes`)
    .regex(/^([0-9a-f]{2})*$/i, 'must be pairs of hex digits')
    .toLowerCase();
}

/** Text with one byte for each character. */
export const latin1 = z.string().regex(/^[^\u0100-\uffff]*$/, 'must hold only one-byte characters');

/** A name that decoding adds for people to read. Encoding goes by the number beside it. */
export const label = z.string().optional();
