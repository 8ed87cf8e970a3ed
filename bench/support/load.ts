import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

export interface LoadOptions {
  /** On loopback. */
  port: number;
  /** Each has one request in flight at a time. */
  connections: number;
  /** Whole requests, from `httpRequest`. The load ends when they run out, so a generator can end it by the clock. */
  requests: Iterable<string>;
  /** Sends a request again after a 5xx or a broken connection, for up to this long. Otherwise it has status 0. */
  retryForMs?: number;
  /** Gets each request's last status. */
  onAnswer?: (status: number) => void;
}

export interface LoadResult {
  answers: number;
  byStatus: Record<number, number>;
  retries: number;
  seconds: number;
  perSecond: number;
  medianMs: number;
  p99Ms: number;
  /** Spent by this process, and so not left for the server if they share cores. */
  clientCpuSeconds: number;
}

const RETRY_PAUSE_MS = 100;
const SILENCE_LIMIT_MS = 60_000;

export function httpRequest(method: string, path: string, headers: Record<string, string> = {}, body = ''): string {
  const all = { host: '127.0.0.1', ...headers, ...(body && { 'content-length': Buffer.byteLength(body) }) };
  const lines = Object.entries(all).map(([name, value]) => `${name}: ${value}\r\n`);
  return `${method} ${path} HTTP/1.1\r\n${lines.join('')}\r\n${body}`;
}

/** How long a response is, once enough of it has come to tell. */
function responseLength(text: string): number | undefined {
  const headEnd = text.indexOf('\r\n\r\n');
  if (headEnd < 0) return undefined;
  const head = text.slice(0, headEnd);
  if (/^transfer-encoding: chunked/im.test(head)) return text.endsWith('\r\n0\r\n\r\n') ? text.length : undefined;
  return headEnd + 4 + Number(/^content-length: (\d+)/im.exec(head)?.[1] ?? 0);
}

/** A bare socket, since an HTTP library would cost more for each request than the server under test. */
class Connection {
  broken = false;
  private readonly socket;
  private received = '';
  private answer?: (status: number) => void;

  constructor(port: number) {
    const buffer = Buffer.allocUnsafe(16 * 1024);
    const callback = (length: number): boolean => this.receive(buffer.toString('latin1', 0, length));
    this.socket = connect({ port, host: '127.0.0.1', noDelay: true, onread: { buffer, callback } })
      .setTimeout(SILENCE_LIMIT_MS, () => this.close())
      .on('error', () => this.close())
      .on('close', () => {
        this.broken = true;
        this.answer?.(0);
      });
  }

  send(request: string): Promise<number> {
    this.socket.write(request);
    return new Promise((resolve) => (this.answer = resolve));
  }

  close(): void {
    this.socket.destroy();
  }

  private receive(text: string): true {
    this.received += text;
    if (this.received.length >= (responseLength(this.received) ?? Infinity)) {
      this.answer?.(Number(this.received.slice(9, 12)));
      this.received = '';
    }
    return true;
  }
}

/** Closed-loop load: each connection sends its next request as soon as the last is answered. */
export async function runLoad({ port, connections, retryForMs = 0, ...options }: LoadOptions): Promise<LoadResult> {
  const requests = options.requests[Symbol.iterator]();
  const byStatus: Record<number, number> = {};
  const latencies: number[] = [];
  let retries = 0;

  const work = async (): Promise<void> => {
    let connection = new Connection(port);
    for (let next = requests.next(); !next.done; next = requests.next()) {
      const sentAt = performance.now();
      let status: number;
      for (; ; retries++) {
        if (connection.broken) connection = new Connection(port);
        status = await connection.send(next.value);
        if ((status > 0 && status < 500) || performance.now() - sentAt >= retryForMs) break;
        await sleep(RETRY_PAUSE_MS);
      }
      latencies.push(performance.now() - sentAt);
      byStatus[status] = (byStatus[status] ?? 0) + 1;
      options.onAnswer?.(status);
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
    medianMs: sorted[Math.floor(sorted.length * 0.5)] ?? NaN,
    p99Ms: sorted[Math.floor(sorted.length * 0.99)] ?? NaN,
    clientCpuSeconds: (user + system) / 1e6,
  };
}
