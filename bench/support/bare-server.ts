import { fork } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';

export interface BareAnswer {
  status: number;
  body?: string;
  contentType?: string;
}

export interface BareServer {
  port: number;
  pid: number;
  stop(): Promise<void>;
}

/** Starts the baseline for HTTP benchmarks: a `node:http` process that gives every request the same answer. */
export async function startBareServer(answer: BareAnswer): Promise<BareServer> {
  const child = fork(__filename, { execArgv: [] });
  child.send(answer);
  const [port] = (await once(child, 'message')) as [number];
  return {
    port,
    pid: child.pid ?? 0,
    async stop() {
      child.kill();
      await once(child, 'exit');
    },
  };
}

function serve({ status, body, contentType = 'text/plain' }: BareAnswer): void {
  const bytes = body === undefined ? undefined : Buffer.from(body);
  const headers = bytes && { 'content-type': contentType, 'content-length': bytes.length };
  const server = createServer({ keepAliveTimeout: 120_000 }, (_request, response) => {
    response.writeHead(status, headers).end(bytes);
  });
  server.listen({ port: 0, host: '127.0.0.1', backlog: 16_384 }, () => {
    process.send?.((server.address() as AddressInfo).port);
  });
}

if (require.main === module) {
  process.once('message', serve);
  process.once('disconnect', () => process.exit());
}
