import { setTimeout as sleep } from 'node:timers/promises';
import { Connection } from '../../libs/simulator/src/http/connection';

export { httpRequest } from '../../libs/simulator/src/http/connection';

export interface LoadOptions {
  /** The server's port on loopback. */
  port: number;
  /** Each connection has one request in flight at a time. */
  connections: number;
  /** Requests built by `httpRequest`. The load ends when they run out, so a generator can end it after a set time. */
  requests: Iterable<string>;
  /** How long to retry after a 5xx or a broken connection. A request that never gets an answer has status 0. */
  retryForMs?: number;
  /** Called with each request's last answer, and the request's index. */
  onAnswer?: (status: number, body: string, index: number) => void;
}

export interface LoadResult {
  answers: number;
  byStatus: Record<number, number>;
  retries: number;
  seconds: number;
  perSecond: number;
  p99Ms: number;
  /** The CPU time of this process, which the server could not use if they share cores. */
  clientCpuSeconds: number;
}

const RETRY_PAUSE_MS = 100;

/** Runs a closed-loop load, in which each connection sends its next request as soon as the last is answered. */
export async function runLoad({ port, connections, retryForMs = 0, ...options }: LoadOptions): Promise<LoadResult> {
  const requests = options.requests[Symbol.iterator]();
  const byStatus: Record<number, number> = {};
  const latencies: number[] = [];
  let [sent, retries] = [0, 0];

  const work = async (): Promise<void> => {
    let connection = new Connection({ host: '127.0.0.1', port });
    for (let next = requests.next(); !next.done; next = requests.next()) {
      const [index, sentAt] = [sent++, performance.now()];
      let status: number, body: string;
      for (; ; retries++) {
        if (connection.broken) connection = new Connection({ host: '127.0.0.1', port });
        ({ status, body } = await connection.send(next.value));
        if ((status > 0 && status < 500) || performance.now() - sentAt >= retryForMs) break;
        await sleep(RETRY_PAUSE_MS);
      }
      latencies.push(performance.now() - sentAt);
      byStatus[status] = (byStatus[status] ?? 0) + 1;
      options.onAnswer?.(status, body, index);
    }
    connection.close();
  };

  const [startedAt, cpuBefore] = [performance.now(), process.cpuUsage()];
  await Promise.all(Array.from({ length: connections }, work));
  const seconds = (performance.now() - startedAt) / 1000;
  const { user, system } = process.cpuUsage(cpuBefore);
  const sorted = Float64Array.from(latencies).sort();
  return {
    answers: sorted.length,
    byStatus,
    retries,
    seconds,
    perSecond: sorted.length / seconds,
    p99Ms: sorted[Math.floor(sorted.length * 0.99)] ?? NaN,
    clientCpuSeconds: (user + system) / 1e6,
  };
}
