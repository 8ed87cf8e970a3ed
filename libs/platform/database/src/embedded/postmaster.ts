import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { DatabaseSetupError } from '../setup-error';

/** What PostgreSQL writes about itself in `postmaster.pid`. */
interface Postmaster {
  pid: number;
  port: number;
  status: string;
}

/** How long the server of a process that was just killed may take to begin its shutdown. */
const SHUTDOWN_START_MS = 2_000;
const SHUTDOWN_MS = 120_000;

const pidFile = (home: string): string => join(home, 'cluster', 'postmaster.pid');

function readIfPresent(file: string): string {
  try {
    return readFileSync(file, 'utf8');
  } catch (error) {
    if (['ENOENT', 'ESRCH'].includes((error as NodeJS.ErrnoException).code ?? '')) return '';
    throw error;
  }
}

function readCommandLine(pid: number): string[] {
  return process.platform === 'linux'
    ? readIfPresent(`/proc/${pid}/cmdline`).split('\0')
    : spawnSync('ps', ['-ww', '-o', 'command=', '-p', String(pid)], { encoding: 'utf8' }).stdout.split(/\s/);
}

/**
 * Parses a pid file, and returns undefined unless its server is running. After a crash or a reboot, the recorded pid
 * may belong to another process, even to another PostgreSQL.
 */
function parseLivePostmaster(recorded: string): Postmaster | undefined {
  const lines = recorded.split('\n');
  const [pid, port, status] = [Number(lines[0]), Number(lines[3]), lines[7]?.trim() ?? ''];
  return pid > 0 && readCommandLine(pid).includes(`--port=${port}`) ? { pid, port, status } : undefined;
}

export function livePostmaster(home: string): Postmaster | undefined {
  return parseLivePostmaster(readIfPresent(pidFile(home)));
}

/** Waits for a server that is shutting down, and removes a dead one's pid file. Throws if a server is still running. */
export async function waitUntilUnused(home: string, dataDir: string): Promise<void> {
  const startedAt = performance.now();
  while (existsSync(pidFile(home))) {
    const waitedMs = performance.now() - startedAt;
    const recorded = readIfPresent(pidFile(home));
    const postmaster = parseLivePostmaster(recorded);
    if (postmaster && waitedMs > (postmaster.status === 'stopping' ? SHUTDOWN_MS : SHUTDOWN_START_MS)) {
      throw new DatabaseSetupError(
        'DATA_DIR_IN_USE',
        `The data folder ${dataDir} is in use by another Breakwater (its PostgreSQL is process ${postmaster.pid}). Stop it, or choose another --data-dir.`,
      );
    }
    // An empty file is from a server that is starting this instant, or, if it stays empty, from a power cut.
    const isStale = !postmaster && (recorded !== '' || waitedMs > SHUTDOWN_START_MS);
    if (isStale && recorded === readIfPresent(pidFile(home))) rmSync(pidFile(home), { force: true });
    else await sleep(50);
  }
}
