const SOCKET_CODES = /^(ECONN(REFUSED|RESET|ABORTED)|EPIPE|ETIMEDOUT|E(HOST|NET)UNREACH|ENOTFOUND|EAI_AGAIN)$/;
/**
 * These SQLSTATE codes mean a lost connection, exhausted resources, a shutdown or cancellation, a serialization failure
 * or deadlock, a lock timeout, an idle timeout, or a demoted primary.
 */
const SQL_STATES = /^(08(?!P01)...|53...|57...|40001|40P01|55P03|25P03|25006)$/;
const PRISMA_CODES = /^(P1001|P1002|P1008|P1017|P2024|P2028|P2034|P2037)$/;
const ADAPTER_KINDS = /^(DatabaseNotReachable|ConnectionClosed|SocketTimeout|TooManyConnections)$/;
/** The driver gives these errors no code, so they are known by their messages. */
const DRIVER_MESSAGES =
  /^(Connection terminated|timeout exceeded when trying to connect|timeout expired|Query read timeout|Client .* not queryable)/;

const matches = (pattern: RegExp, value: unknown): boolean => typeof value === 'string' && pattern.test(value);

/** Whether the database, not the statement, was at fault, so that the same work may succeed later. */
export function isTransient(error: unknown): boolean {
  return hasTransientCause(error, 6);
}

function hasTransientCause(error: unknown, depth: number): boolean {
  if (typeof error !== 'object' || error === null || depth === 0) return false;
  const { code, originalCode, kind, message, cause, meta, driverAdapterError } = error as Record<string, unknown>;
  return (
    [SOCKET_CODES, SQL_STATES, PRISMA_CODES].some((pattern) => matches(pattern, code)) ||
    matches(SQL_STATES, originalCode) ||
    matches(ADAPTER_KINDS, kind) ||
    matches(DRIVER_MESSAGES, message) ||
    [cause, meta, driverAdapterError].some((inner) => hasTransientCause(inner, depth - 1))
  );
}
