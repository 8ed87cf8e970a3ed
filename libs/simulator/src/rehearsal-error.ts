/** Thrown when a rehearsal or the demo cannot continue, for a reason that the operator can act on. */
export class RehearsalError extends Error {
  readonly code = 'REHEARSAL_FAILED';

  constructor(
    message: string,
    /** Set when the cause is an answer from Breakwater. */
    readonly httpStatus?: number,
  ) {
    super(message);
  }
}
