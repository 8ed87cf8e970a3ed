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

/** Why a cue cannot be read or written. Trying again with the same input never helps. */
export class Scte35Error extends Error {
  override readonly name = 'Scte35Error';

  constructor(
    readonly code: Scte35ErrorCode,
    problem: string,
    /** The standard's name for the field, in camelCase; when writing, its path in the input. */
    readonly field?: string,
    /** Bytes from the start of the section to the field. Absent when writing. */
    readonly offset?: number,
  ) {
    const place = offset === undefined ? field : `${field} at byte ${offset}`;
    super(field ? `${place}: ${problem}` : problem);
  }
}
