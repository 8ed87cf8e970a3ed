import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingHttpHeaders, type Server, type ServerResponse } from 'node:http';
import type { AddressInfo, Socket } from 'node:net';
import { buffer } from 'node:stream/consumers';

export interface Listening {
  url: string;
  port: number;
  close(): Promise<void>;
}

export async function listenOnLoopback(server: Server): Promise<Listening> {
  await once(server.listen({ port: 0, host: '127.0.0.1', backlog: 16_384 }), 'listening');
  const { port } = server.address() as AddressInfo;
  return {
    url: `http://127.0.0.1:${port}`,
    port,
    async close() {
      server.close().closeAllConnections();
      await once(server, 'close');
    },
  };
}

/**
 * Ports come from below the kernel's ephemeral range, and each Jest worker has its own, so that nothing else takes a
 * port before it is used. They start above 10080, which `fetch` refuses.
 */
const PORTS = { first: 11_000 + 1_000 * (Number(process.env.JEST_WORKER_ID ?? 0) % 20), count: 1_000 };
let portsTried = randomInt(PORTS.count);

/** Returns a loopback port that nothing is listening on. */
export async function freePort(): Promise<number> {
  for (;;) {
    const port = PORTS.first + (portsTried++ % PORTS.count);
    const probe = createServer().listen(port, '127.0.0.1');
    if (!(await once(probe, 'listening').catch(() => false))) continue;
    await once(probe.close(), 'close');
    return port;
  }
}

export interface Call {
  method: string;
  /** The path and query, as they were sent. */
  url: string;
  path: string;
  query: URLSearchParams;
  headers: IncomingHttpHeaders;
  body: Buffer;
  timeMs: number;
}

/**
 * Returns the answer to a call. Text and bytes are sent as they are, other objects as JSON, and undefined as a 204. A
 * responder that writes the answer itself, or never answers, returns `response`.
 */
type Responder = (call: Call, response: ServerResponse) => unknown;

export interface Partner extends Listening {
  /** Every connection so far, open or not. */
  sockets: Set<Socket>;
  /** Returns the calls so far whose path starts with `prefix`. */
  calls(prefix?: string): Call[];
  /** Answers the paths that start with `prefix`; the latest rule wins. Any other path gets a 204. */
  on(prefix: string, responder: Responder): void;
}

/** Starts a server that records its calls and stands in for an ad server, a bidder, a tracker or an origin. */
export async function startPartner(): Promise<Partner> {
  const calls: Call[] = [];
  const rules: { prefix: string; responder: Responder }[] = [];
  const respond = async (call: Call, response: ServerResponse): Promise<void> => {
    calls.push(call);
    const answer = await rules.findLast(({ prefix }) => call.path.startsWith(prefix))?.responder(call, response);
    if (answer === response) return;
    if (answer === undefined) response.writeHead(204).end();
    else if (typeof answer === 'string' || answer instanceof Uint8Array) response.end(answer);
    else response.setHeader('content-type', 'application/json').end(JSON.stringify(answer));
  };
  // By default an idle connection is closed after 5 s, and a caller that has stalled would send on it all the same.
  const server = createServer({ keepAliveTimeout: 120_000 }, (request, response) => {
    const { method = 'GET', url = '/', headers } = request;
    const { pathname: path, searchParams: query } = new URL(url, 'http://partner');
    buffer(request)
      .then((body) => respond({ method, url, path, query, headers, body, timeMs: Date.now() }, response))
      .catch((error: unknown) => response.writeHead(500).end(String(error)));
  });
  const sockets = new Set<Socket>();
  server.on('connection', (socket) => sockets.add(socket));
  return {
    ...(await listenOnLoopback(server)),
    sockets,
    calls: (prefix = '/') => calls.filter(({ path }) => path.startsWith(prefix)),
    on: (prefix, responder) => void rules.push({ prefix, responder }),
  };
}
