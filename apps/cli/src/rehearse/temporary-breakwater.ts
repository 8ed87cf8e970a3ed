import { fork } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { NODE_FLAGS, VARIABLES } from '#platform/config';
import { CommandError } from '../command';

const MAX_LOG_LINES = 20;

export interface TemporaryBreakwater {
  url: string;
  key: string;
  pid: number | undefined;
  /** Stops the process and removes its data folder. */
  stop(): Promise<void>;
}

/** Returns the environment without Breakwater's own variables, so that a rehearsal cannot write to a real database. */
const inheritedEnvironment = (): NodeJS.ProcessEnv =>
  Object.fromEntries(Object.entries(process.env).filter(([name]) => !(VARIABLES as string[]).includes(name)));

/** Starts `breakwater serve` on loopback as a process of its own, with its data in a temporary folder. */
export async function startTemporaryBreakwater(demandUrl: string): Promise<TemporaryBreakwater> {
  const dataDir = await mkdtemp(join(tmpdir(), 'breakwater-rehearsal-'));
  const key = `bw_${randomBytes(24).toString('base64url')}`;
  const child = fork(join(__dirname, 'temporary-main.js'), {
    env: {
      ...inheritedEnvironment(),
      BREAKWATER_PORT: '0',
      BREAKWATER_DATA_DIR: dataDir,
      BREAKWATER_ADMIN_KEY: key,
      BREAKWATER_ALLOW_HOSTS: new URL(demandUrl).host,
      BREAKWATER_LOG_LEVEL: 'error',
    },
    execArgv: NODE_FLAGS,
    stdio: ['ignore', 'pipe', 'inherit', 'ipc'],
    // Ctrl-C must not reach the child, because the rehearsal still needs it while cleaning up.
    detached: true,
  });
  const exited = new Promise<undefined>((resolve) => child.once('exit', () => resolve(undefined)));
  const stop = async (): Promise<void> => {
    if (child.connected) child.disconnect();
    await exited;
    await rm(dataDir, { recursive: true, force: true, maxRetries: 10 });
  };

  let logged = 0;
  const listening = new Promise<string>((resolve) => {
    if (!child.stdout) return;
    createInterface(child.stdout).on('line', (line) => {
      const url = /^Breakwater is listening on (\S+)/.exec(line)?.[1];
      if (url) resolve(url);
      else if (logged++ < MAX_LOG_LINES) console.error(line);
    });
  });
  const url = await Promise.race([listening, exited]);
  if (url) return { url, key, pid: child.pid, stop };
  await stop();
  throw new CommandError('the temporary Breakwater did not start');
}
