import { spawnSync } from 'node:child_process';
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { DatabaseSetupError } from '../setup-error';

/** What PostgreSQL writes about itself in `postmaster.pid`. */
interface Postmaster {
  pid: number;
  port: number;
  status: string;
}

/** Time for the server of a process that was just killed to notice, and to begin its shutdown. */
const NOTICE_MS = 2_000;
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

/** After a crash or a reboot, the recorded number may belong to some other process. */
function isPostgres(pid: number): boolean {
  const command =
    process.platform === 'linux'
      ? readIfPresent(`/proc/${pid}/cmdline`)
      : spawnSync('ps', ['-o', 'command=', '-p', String(pid)], { encoding: 'utf8' }).stdout;
  return /\/postgres[\0 ]-D[\0 ]/.test(command);
}

export function livePostmaster(home: string): Postmaster | undefined {
  const lines = readIfPresent(pidFile(home)).split('\n');
  const pid = Number(lines[0]);
  return pid > 0 && isPostgres(pid) ? { pid, port: Number(lines[3]), status: lines[7]?.trim() ?? '' } : undefined;
}

/** Waits out a server that is shutting down, clears what a dead one left, and refuses if one is at work. */
export async function awaitVacancy(home: string, dataDir: string): Promise<void> {
  const startedAt = performance.now();
  for (;;) {
    const recorded = readIfPresent(pidFile(home));
    const postmaster = livePostmaster(home);
    if (!postmaster) {
      if (recorded !== '' && recorded === readIfPresent(pidFile(home))) rmSync(pidFile(home), { force: true });
      return;
    }
    if (performance.now() - startedAt > (postmaster.status === 'stopping' ? SHUTDOWN_MS : NOTICE_MS)) {
      throw new DatabaseSetupError(
        'DATA_DIR_IN_USE',
        `The data folder ${dataDir} is in use by another Breakwater (its PostgreSQL is process ${postmaster.pid}). Stop it, or choose another --data-dir.`,
      );
    }
    await sleep(50);
  }
}
