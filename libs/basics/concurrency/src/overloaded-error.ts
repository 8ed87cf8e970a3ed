/** A bounded queue is full. The caller should shed the work; a retry may succeed. */
export class OverloadedError extends Error {
  readonly code = 'OVERLOADED';
}
