import { OverloadedError } from '#basics/concurrency';
import { isTransient } from '#platform/database';

/** The bus could not confirm that the events were stored, though they may have been. A retry may succeed. */
export class BusUnavailableError extends Error {
  readonly code = 'BUS_UNAVAILABLE';
}

/** No retry can help this event. Thrown by a handler, it sends the event straight to the dead letters. */
export class PermanentEventError extends Error {
  readonly code = 'PERMANENT_EVENT_FAILURE';
}

/** Whether the database, the broker or the load was at fault, rather than the event or its handler. */
export function isTemporary(error: unknown, depth = 4): boolean {
  if (error instanceof PermanentEventError) return false;
  if (error instanceof BusUnavailableError || error instanceof OverloadedError || isTransient(error)) return true;
  return depth > 0 && error instanceof Error && isTemporary(error.cause, depth - 1);
}
