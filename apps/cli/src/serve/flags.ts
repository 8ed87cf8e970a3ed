import { isIP } from 'node:net';
import { readSettings, SettingsError } from '#platform/config';
import { CommandError } from '../command';
import { parseServiceNames } from './services';

/** The flags of `breakwater serve`, as they were typed. */
export interface ServeOptions {
  host?: string;
  port?: string;
  dataDir?: string;
  config?: string;
  only?: string;
  demo?: boolean;
  demand?: string;
}

/** Checks `--port` with the validation of `BREAKWATER_PORT`, so that both accept the same values. */
function checkPort(port?: string): void {
  try {
    readSettings({ BREAKWATER_PORT: port });
  } catch (error) {
    if (!(error instanceof SettingsError)) throw error;
    throw new CommandError(error.message.replace('BREAKWATER_PORT', '--port'), 2);
  }
}

/** Refuses flags that would be wrong on any machine, before anything is started. */
export function checkFlags({ host = '', port, only, demo, demand }: ServeOptions): void {
  checkPort(port);
  if (!isIP(host.trim()) && !/^[\p{L}\p{N}_.-]*$/u.test(host.trim())) {
    throw new CommandError('--host: must be an IP address or a host name, with no scheme, port or brackets', 2);
  }
  if (demand !== undefined && !demo) throw new CommandError('--demand: it needs --demo', 2);
  if (demand !== undefined && !/^(field|plain)$/i.test(demand.trim())) {
    throw new CommandError('--demand: must be field or plain', 2);
  }
  if (only === undefined) return;
  if (demo) throw new CommandError('--demo: it needs every service, so leave out --only', 2);
  parseServiceNames(only);
}
