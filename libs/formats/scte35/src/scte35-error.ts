/** The reasons for which a cue is refused. */
export type Scte35ErrorCode =
  | 'CUE_BAD_TEXT'
  | 'CUE_TOO_LARGE'
  | 'CUE_NOT_SCTE35'
  | 'CUE_TRUNCATED'
  | 'CUE_TRAILING_BYTES'
  | 'CUE_CRC_MISMATCH'
  | 'CUE_ENCRYPTED'
  | 'CUE_UNSUPPORTED'
  | 'CUE_INVALID_FIELD';

/**
 * The error for a cue that cannot be decoded or encoded. Trying again with the same input never helps.
 *
 * @example
 * ```ts
 * import { decodeCue, Scte35Error } from 'breakwater/scte35';
 *
 * try {
 *   decodeCue('0xFC3025');
 * } catch (error) {
 *   if (!(error instanceof Scte35Error)) throw error;
 *   error.code; // => 'CUE_TRUNCATED'
 *   error.message; // => 'sectionLength at byte 1: the cue needs 40 bytes but has 3'
 * }
 * ```
 */
export class Scte35Error extends Error {
  override readonly name = 'Scte35Error';

  constructor(
    readonly code: Scte35ErrorCode,
    problem: string,
    /** The standard's name for the faulty field, in camelCase. When encoding, it is the field's path in the input. */
    readonly field?: string,
    /** The field's offset in bytes from the start of the section. It is absent when encoding. */
    readonly offset?: number,
  ) {
    const place = offset === undefined ? field : `${field} at byte ${offset}`;
    super(field ? `${place}: ${problem}` : problem);
  }
}
