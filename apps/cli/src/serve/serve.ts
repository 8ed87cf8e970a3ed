import { join } from 'node:path';
import { readSettings, type Settings } from '#platform/config';
import { type RunningHost, runUntilSignal, startHost } from '#platform/host';
import { checkFlags, type ServeOptions } from './flags';
import { loadServices } from './services';

/** Reads the settings from the environment. A flag overrides its variable. */
function readServeSettings({ host, port, dataDir, config, demo }: ServeOptions): Settings {
  const { env } = process;
  return readSettings({
    ...env,
    BREAKWATER_HOST: host ?? env.BREAKWATER_HOST,
    BREAKWATER_PORT: port ?? env.BREAKWATER_PORT,
    BREAKWATER_DATA_DIR: dataDir ?? env.BREAKWATER_DATA_DIR,
    BREAKWATER_CONFIG: config ?? env.BREAKWATER_CONFIG,
    // The demo's own lines would be lost among the logs.
    BREAKWATER_LOG_LEVEL: env.BREAKWATER_LOG_LEVEL?.trim() || (demo ? 'warn' : undefined),
  });
}

function printAddress({ url }: RunningHost, settings: Settings): void {
  console.log(`Breakwater is listening on ${url}`);
  if (!settings.adminKey) console.log(`The admin key is in ${join(settings.dataDir, 'secrets.json')}`);
}

/** Runs `breakwater serve` until the process is told to stop. */
export function serve(options: ServeOptions): Promise<void> {
  checkFlags(options);
  return runUntilSignal(async () => {
    const settings = readServeSettings(options);
    const demand = options.demand?.trim().toLowerCase() === 'plain' ? 'plain' : 'field';
    if (options.demo) return (await import('./demo.js')).startWithDemo(settings, demand);
    const host = await startHost(await loadServices(options.only, settings), settings);
    printAddress(host, settings);
    return host;
  });
}
