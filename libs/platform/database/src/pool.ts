import { type ClientConfig, Pool, TypeOverrides, types } from 'pg';
import { SilenceDetector } from './silence-detector';

const CONNECT_TIMEOUT_MS = 10_000;
const STATEMENT_TIMEOUT_MS = 30_000;
/** How long a frozen replica can keep the row locks of an open transaction. */
export const IDLE_IN_TRANSACTION_TIMEOUT_MS = 15_000;

export function connectionSettings(url: string): ClientConfig {
  return {
    connectionString: url,
    application_name: 'breakwater',
    connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
    idle_in_transaction_session_timeout: IDLE_IN_TRANSACTION_TIMEOUT_MS,
    keepAlive: true,
    keepAliveInitialDelayMillis: 10_000,
    // Prisma sends times without an offset, so the session must read them as UTC.
    options: '-c TimeZone=UTC',
  };
}

/** Creates a pool that replaces broken connections, so that it outlasts a restart of the server. */
export function createPool(url: string, maxConnections: number): Pool {
  const parsers = new TypeOverrides();
  parsers.setTypeParser(types.builtins.INT8, BigInt);
  const silence = new SilenceDetector({ ...connectionSettings(url), query_timeout: CONNECT_TIMEOUT_MS });
  const pool = new Pool({
    ...connectionSettings(url),
    stream: () => silence.newSocket(),
    max: maxConnections,
    idleTimeoutMillis: 60_000,
    statement_timeout: STATEMENT_TIMEOUT_MS,
    // This covers a single dead connection, over which the server's own timeout cannot reach us.
    query_timeout: STATEMENT_TIMEOUT_MS + 5_000,
    types: parsers,
  });
  // A lost connection also fails the query that uses it, and is reported there. With no listener, the event would end
  // the process.
  const ignore = (): void => undefined;
  pool.on('error', ignore);
  pool.on('connect', (client) => client.on('error', ignore));
  silence.watch(pool);
  return pool;
}
