import { spawn } from 'node:child_process';
import { closeSync, constants, fchownSync, fstatSync, ftruncateSync, openSync, readFileSync } from 'node:fs';
import type { Socket } from 'node:net';
import { join } from 'node:path';
import type { OsAccount } from './os-account';

export interface LaunchedProgram {
  pid: number | undefined;
  /** Resolves to the exit status, or to null after a signal. */
  exited: Promise<number | null>;
  isRunning(): boolean;
  /** Returns the line of the program's output that best says what went wrong. */
  readErrorLine(): string;
  stop(): Promise<void>;
}

/**
 * This shell script starts a watcher that reads a pipe from this process, and then becomes the program. However this
 * process ends, even by SIGKILL, the pipe closes and the watcher sends SIGINT, which is PostgreSQL's fast and clean
 * shutdown.
 */
const RUN_WITH_WATCHER = 'exec 4<&0; ( (read -r _ <&4; kill -INT $$) >/dev/null 2>&1 & ); exec "$@" 4<&- </dev/null';

const { O_APPEND, O_CREAT, O_NOFOLLOW, O_WRONLY } = constants;
const MAX_KEPT_LOG_BYTES = 1_000_000;

/**
 * Returns the path by which a launched program finds `home`. Another account may lack access to a parent folder, so the
 * path goes through a descriptor that we opened, and no folder's permissions have to be loosened.
 */
export function homeAsSeenBy(account: OsAccount, home: string): string {
  return account.uid !== undefined && process.platform === 'linux' ? '/proc/self/fd/3' : home;
}

/** Runs one of PostgreSQL's programs so that it cannot outlive this process. */
export function launch(command: string[], home: string, account: OsAccount): LaunchedProgram {
  const logFile = join(home, 'postgres.log');
  const [log, folder] = [openSync(logFile, O_WRONLY | O_CREAT | O_APPEND | O_NOFOLLOW, 0o600), openSync(home, 'r')];
  if (fstatSync(log).size > MAX_KEPT_LOG_BYTES) ftruncateSync(log);
  if (account.uid !== undefined) fchownSync(log, account.uid, account.gid ?? -1);
  const logStart = fstatSync(log).size;
  const child = spawn('/bin/sh', ['-c', RUN_WITH_WATCHER, 'sh', ...command], {
    ...account,
    cwd: '/',
    env: { PATH: '/usr/bin:/bin', LC_ALL: 'C', TZ: 'UTC' },
    stdio: ['pipe', log, log, folder],
    // In a session of its own it does not get the terminal's Ctrl-C, so it keeps serving while this process shuts down.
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
    readErrorLine: () => findErrorLine(readFileSync(logFile).subarray(logStart).toString()),
    async stop() {
      child.ref();
      child.kill('SIGINT');
      await exited;
    },
  };
}

function findErrorLine(output: string): string {
  const lines = output.trim().split('\n');
  const line = lines.findLast((text) => /FATAL|PANIC|error:/.test(text)) ?? lines.at(-1);
  return line?.replace(/^.*(FATAL|PANIC|error): +/, '') || 'it gave no reason';
}
