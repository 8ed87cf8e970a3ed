import { spawn } from 'node:child_process';
import { closeSync, openSync, readFileSync } from 'node:fs';
import type { Socket } from 'node:net';
import { join } from 'node:path';
import type { Account } from './account';

export interface Launched {
  pid: number | undefined;
  /** The exit status, or null after a signal. */
  exited: Promise<number | null>;
  isRunning(): boolean;
  stop(): Promise<void>;
}

/**
 * Becomes the program, and leaves a watcher that reads our end of a pipe. However we end, even by SIGKILL, the pipe
 * closes and the watcher sends SIGINT, which is PostgreSQL's fast and clean shutdown.
 */
const TETHER = 'exec 4<&0; ( (read -r _ <&4; kill -INT $$) >/dev/null 2>&1 & ); exec "$@" 4<&- </dev/null';

const logFile = (home: string): string => join(home, 'postgres.log');

/**
 * The path by which a launched program finds `home`. Another account may be shut out of a folder above it, so it
 * goes through a descriptor that we opened, and no folder has to be opened up.
 */
export function homeAsSeenBy(account: Account, home: string): string {
  return account.uid !== undefined && process.platform === 'linux' ? '/proc/self/fd/3' : home;
}

/** Runs one of PostgreSQL's programs so that it cannot outlive this process. */
export function launch(command: string[], home: string, account: Account): Launched {
  const [log, folder] = [openSync(logFile(home), 'w', 0o600), openSync(home, 'r')];
  const child = spawn('/bin/sh', ['-c', TETHER, 'sh', ...command], {
    ...account,
    cwd: '/',
    env: { PATH: '/usr/bin:/bin', LC_ALL: 'C', TZ: 'UTC' },
    stdio: ['pipe', log, log, folder],
    // In a session of its own it does not get the terminal's Ctrl-C, and serves us while we drain.
    detached: true,
  });
  closeSync(log);
  closeSync(folder);
  let running = true;
  const exited = new Promise<number | null>((resolve) => {
    child.once('exit', resolve).once('error', () => resolve(null));
  }).finally(() => (running = false));
  child.unref();
  (child.stdin as Socket).unref();
  return {
    pid: child.pid,
    exited,
    isRunning: () => running,
    async stop() {
      child.ref();
      child.kill('SIGINT');
      await exited;
    },
  };
}

/** The line of the last launch's output that best says what went wrong. */
export function lastComplaint(home: string): string {
  const lines = readFileSync(logFile(home), 'utf8').trim().split('\n');
  const line = lines.findLast((text) => /FATAL|PANIC|error:/.test(text)) ?? lines.at(-1);
  return line?.replace(/^.*(FATAL|PANIC|error): +/, '') || 'it gave no reason';
}
