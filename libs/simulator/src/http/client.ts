import { setTimeout as sleep } from 'node:timers/promises';
import { RehearsalError } from '../rehearsal-error';
import { type Answer, Connection, type Endpoint, httpRequest, noAnswer } from './connection';

export interface RequestOptions {
  /** The body, which is sent as JSON. */
  body?: unknown;
  key?: string;
  /** How long to keep retrying after a 5xx, a 429 or no answer. */
  retryForMs?: number;
}

/** Beyond this limit a request waits for a connection, and the wait is part of its latency. */
const MAX_CONNECTIONS = 10_000;
const RETRY_PAUSE_MS = 200;

const isRetryable = ({ status }: Answer): boolean => status === 0 || status === 429 || status >= 500;

function parseJson({ body }: Answer): unknown {
  try {
    return JSON.parse(Buffer.from(body, 'latin1').toString());
  } catch {
    return undefined;
  }
}

/**
 * An HTTP client for generating load. It sends each request at once, on an idle connection or a new one, whether or not
 * earlier requests have been answered.
 */
export class Client {
  closed = false;
  private readonly endpoint: Endpoint;
  private readonly host: string;
  private readonly basePath: string;
  private readonly open = new Set<Connection>();
  private idle: Connection[] = [];
  private readonly waiting = new Set<(connection: Connection | undefined) => void>();

  constructor(readonly url: string) {
    const { protocol, host, hostname, port, pathname } = new URL(url);
    const secure = protocol === 'https:';
    this.endpoint = { host: hostname.replace(/^\[|\]$/g, ''), port: Number(port || (secure ? 443 : 80)), secure };
    this.host = host;
    this.basePath = pathname.replace(/\/+$/, '');
  }

  /** Sends a request and returns its last answer. It never rejects: a request with no answer gets status 0. */
  async request(method: string, path: string, { body, key, retryForMs = 0 }: RequestOptions = {}): Promise<Answer> {
    const headers: Record<string, string> = { host: this.host };
    if (key) headers.authorization = `Bearer ${key}`;
    if (body) headers['content-type'] = 'application/json';
    const request = httpRequest(method, this.basePath + path, headers, body ? JSON.stringify(body) : '');
    for (const untilMs = performance.now() + retryForMs; ; await sleep(RETRY_PAUSE_MS)) {
      const connection = this.take() ?? (await this.waitForConnection());
      if (!connection) return noAnswer('stopped');
      const answer = await connection.send(request);
      this.release(connection);
      if (!isRetryable(answer) || performance.now() >= untilMs) return answer;
    }
  }

  /** Sends a request that must succeed, and returns the answer's JSON. Throws a `RehearsalError` if it fails. */
  async call<Result>(method: string, path: string, options?: RequestOptions): Promise<Result> {
    const answer = await this.request(method, path, options);
    const { status } = answer;
    if (status === 0) throw new RehearsalError(`cannot reach ${this.url} (${answer.body})`);
    const json = parseJson(answer);
    if (status < 300 && json !== undefined) return json as Result;
    const message = (json as { error?: { message?: string } } | null | undefined)?.error?.message;
    if (message) throw new RehearsalError(`${method} ${path} was refused: ${message}`, status);
    throw new RehearsalError(`${this.url} answered ${status}, and not as Breakwater does`);
  }

  /** Opens connections until `count` are idle, as a load balancer in front of the server would. */
  keepReady(count: number): void {
    this.idle = this.idle.filter(({ broken }) => !broken);
    while (this.idle.length < count && !this.closed) this.idle.push(this.connect());
  }

  /** Closes every connection. Requests in flight end with status 0. */
  close(): void {
    this.closed = true;
    for (const resume of this.waiting) resume(undefined);
    this.waiting.clear();
    for (const connection of this.open) connection.close('stopped');
  }

  private take(): Connection | undefined {
    for (let next = this.idle.pop(); next; next = this.idle.pop()) if (!next.broken) return next;
    return this.closed || this.open.size >= MAX_CONNECTIONS ? undefined : this.connect();
  }

  private waitForConnection(): Promise<Connection | undefined> | undefined {
    return this.closed ? undefined : new Promise((resume) => this.waiting.add(resume));
  }

  private release(connection: Connection): void {
    const [resume] = this.waiting;
    if (resume) {
      this.waiting.delete(resume);
      resume(connection.broken ? this.connect() : connection);
    } else if (!connection.broken) {
      this.idle.push(connection);
    }
  }

  private connect(): Connection {
    const connection: Connection = new Connection(this.endpoint, () => this.open.delete(connection));
    this.open.add(connection);
    return connection;
  }
}
