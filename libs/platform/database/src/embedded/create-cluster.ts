import { randomBytes } from 'node:crypto';
import { existsSync, mkdtempSync, readdirSync, readFileSync, renameSync, rmSync, statSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { DatabaseSetupError } from '../setup-error';
import { homeAsSeenBy, launch } from './launch';
import { giveToAccount, type OsAccount } from './os-account';

const USER = 'breakwater';
const ABANDONED_AFTER_MS = 600_000;

export function clusterUrl(home: string, port: number): string {
  return `postgresql://${USER}:${readFileSync(join(home, 'password'), 'utf8').trim()}@127.0.0.1:${port}/postgres`;
}

/**
 * Creates the cluster if it is missing. It is built under another name and then renamed, so that neither a crash nor a
 * competing process leaves half of one.
 */
export async function ensureCluster(home: string, bin: string, account: OsAccount): Promise<void> {
  const draftPrefix = `${home}-draft-`;
  removeAbandoned(draftPrefix);
  if (existsSync(join(home, 'cluster'))) return;
  const draft = mkdtempSync(draftPrefix);
  try {
    await writeFile(join(draft, 'password'), randomBytes(24).toString('hex'), { mode: 0o600, flush: true });
    giveToAccount(draft, account);
    await initdb(draft, bin, account);
    renameSync(draft, home);
  } catch (error) {
    if (!existsSync(join(home, 'cluster'))) throw error;
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
}

async function initdb(draft: string, bin: string, account: OsAccount): Promise<void> {
  const path = homeAsSeenBy(account, draft);
  const access = [`--username=${USER}`, `--pwfile=${path}/password`, '--auth=scram-sha-256'];
  const locale = ['--encoding=UTF8', '--locale=C', '--locale-provider=builtin', '--builtin-locale=C.UTF-8'];
  const program = launch([join(bin, 'initdb'), `--pgdata=${path}/cluster`, ...access, ...locale], draft, account);
  // A launched program does not keep this process alive, but the timer does.
  while (program.isRunning()) await sleep(20);
  if ((await program.exited) !== 0) {
    throw new DatabaseSetupError('POSTGRES_START_FAILED', `Could not create the database: ${program.readErrorLine()}`);
  }
}

function removeAbandoned(prefix: string): void {
  for (const name of readdirSync(dirname(prefix)).filter((entry) => entry.startsWith(basename(prefix)))) {
    const draft = join(dirname(prefix), name);
    const changedAt = statSync(draft, { throwIfNoEntry: false })?.mtimeMs ?? Infinity;
    if (Date.now() - changedAt > ABANDONED_AFTER_MS) rmSync(draft, { recursive: true, force: true });
  }
}
