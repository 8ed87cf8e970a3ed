import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { SettingsError } from '#platform/config';

const REASONS: Record<string, string> = {
  EADDRINUSE: 'the port is in use; stop what holds it, or choose another with --port',
  EACCES: 'this user may not use the port; choose another with --port',
  EADDRNOTAVAIL: 'the host is not an address of this machine',
  ENOTFOUND: 'the host name is unknown',
};

/** Turns a failure to listen into an error that tells the operator what to do. */
export function listenFailure(cause: unknown, host: string, port: number): SettingsError {
  const { code = '', message } = cause as NodeJS.ErrnoException;
  return new SettingsError(`Cannot listen on ${host}:${port}: ${REASONS[code] ?? message}`, { cause });
}

export interface ReservedPort {
  port: number;
  release(): Promise<unknown>;
}

/** Holds the port until the server is ready for it. If the port is taken, this fails before the database is started. */
export async function reservePort(host: string, port: number): Promise<ReservedPort> {
  const holder = createServer((socket) => socket.resetAndDestroy()).listen(port, host);
  await once(holder, 'listening').catch((error: unknown) => {
    throw listenFailure(error, host, port);
  });
  return { port: (holder.unref().address() as AddressInfo).port, release: () => once(holder.close(), 'close') };
}
