import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { SettingsError } from '#config';

const REASONS: Record<string, string> = {
  EADDRINUSE: 'the port is in use; stop what holds it, or choose another with --port',
  EACCES: 'this user may not use the port; choose another with --port',
  EADDRNOTAVAIL: 'the host is not an address of this machine',
  ENOTFOUND: 'the host name is unknown',
};

export function listenFailure(cause: unknown, host: string, port: number): SettingsError {
  const { code = '', message } = cause as NodeJS.ErrnoException;
  return new SettingsError(`Cannot listen on ${host}:${port}: ${REASONS[code] ?? message}`, { cause });
}

/** Finds a taken port before the database is started for nothing, and turns port 0 into a real one. */
export async function checkPort(host: string, port: number): Promise<number> {
  const probe = createServer((socket) => socket.destroy()).listen(port, host);
  await once(probe, 'listening').catch((error: unknown) => {
    throw listenFailure(error, host, port);
  });
  const bound = (probe.address() as AddressInfo).port;
  await once(probe.close(), 'close');
  return bound;
}
