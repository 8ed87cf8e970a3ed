import { once } from 'node:events';
import { createServer, type RequestListener } from 'node:http';
import { type AddressInfo, isIPv6 } from 'node:net';

export interface ListenAddress {
  host: string;
  /** Port 0 picks a free port. */
  port: number;
}

export interface Listener {
  url: string;
  close(): Promise<void>;
}

const LOOPBACK: ListenAddress = { host: '127.0.0.1', port: 0 };

export async function listen(handle: RequestListener, { host, port }: ListenAddress = LOOPBACK): Promise<Listener> {
  const server = createServer({ keepAliveTimeout: 120_000 }, handle);
  await once(server.listen({ host, port, backlog: 16_384 }), 'listening');
  return {
    url: `http://${isIPv6(host) ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`,
    async close() {
      server.close().closeAllConnections();
      await once(server, 'close');
    },
  };
}
