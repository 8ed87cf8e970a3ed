import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, open, rename, rm } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { readSecrets, SettingsError, writeSecrets } from '#platform/config';
import {
  Backup,
  BackupError,
  DatabaseSetupError,
  type OnProgress,
  runningEmbeddedUrl,
  startEmbeddedPostgres,
  writeBackup,
} from '#platform/database';
import { CommandError } from '../command';
import { readVariable, resolveDataDir } from '../environment';

export interface BackupOptions {
  dataDir?: string;
}

const PROGRESS_EVERY_MS = 1_000;

function createProgressPrinter(): OnProgress {
  let [shownAt, totalBytes] = [Date.now(), 0];
  return (table, tables, bytes) => {
    totalBytes += bytes;
    if (Date.now() - shownAt < PROGRESS_EVERY_MS) return;
    shownAt = Date.now();
    console.error(`Table ${table} of ${tables}, ${Math.ceil(totalBytes / 1e6)} MB so far`);
  };
}

/**
 * Runs `work` on the configured database, or else the data folder's, which is started meanwhile if it is not running.
 */
async function withDatabase(dataDir: string, work: (url: string) => Promise<void>): Promise<void> {
  const url = readVariable('DATABASE_URL') ?? runningEmbeddedUrl(dataDir);
  if (url) return work(url);
  const postgres = await startEmbeddedPostgres({ dataDir });
  await work(postgres.url).finally(() => postgres.stop());
}

/**
 * Turns an expected failure into a one-line error. Errors of files and of PostgreSQL have a code, and a message that
 * names the cause. Any other error is a bug, and is rethrown.
 */
function rethrowAsCommandError(action: string, error: unknown): never {
  const isKnown = [BackupError, DatabaseSetupError, SettingsError].some((kind) => error instanceof kind);
  if (!isKnown && !(error as { code?: string }).code) throw error;
  throw new CommandError(`cannot ${action}: ${(error as Error).message}`, 1, { cause: error });
}

/** Runs `breakwater backup`. */
export async function backUp(file: string, options: BackupOptions): Promise<void> {
  const dataDir = resolve(resolveDataDir(options));
  if (!readVariable('DATABASE_URL') && !existsSync(join(dataDir, 'postgres'))) {
    throw new CommandError(`there is no database in ${dataDir}; give --data-dir, or set DATABASE_URL`, 2);
  }
  if (existsSync(file)) throw new CommandError(`${file} already exists; choose another name`, 2);
  // The file gets its real name only once it is complete.
  const draft = `${file}.${process.pid}.partial`;
  try {
    const secrets = readSecrets(dataDir);
    const output = (await open(draft, 'wx', 0o600)).createWriteStream({ flush: true });
    await withDatabase(dataDir, (url) => writeBackup(url, output, { secrets, onProgress: createProgressPrinter() }));
    await rename(draft, file);
    console.error(`Wrote ${file}. It holds viewers' data${secrets ? ', the admin key' : ''} and channels' secrets.`);
  } catch (error) {
    await rm(draft, { force: true }).catch(() => undefined);
    rethrowAsCommandError('back up', error);
  }
}

/**
 * Restores into a data folder. The database is built in a temporary folder and then renamed, so that a killed
 * process cannot leave a half-restored database in place.
 */
async function restoreFolder(backup: Backup, dataDir: string): Promise<void> {
  if (['postgres', 'secrets.json'].some((name) => existsSync(join(dataDir, name)))) {
    throw new CommandError(`${dataDir} already holds an installation; restore into an empty folder`, 2);
  }
  await mkdir(dataDir, { recursive: true, mode: 0o700 });
  const draft = await mkdtemp(join(dataDir, 'restoring-'));
  try {
    const postgres = await startEmbeddedPostgres({ dataDir: draft });
    await backup.restore(postgres.url, createProgressPrinter()).finally(() => postgres.stop());
    if (backup.manifest.secrets) writeSecrets(dataDir, backup.manifest.secrets);
    await rename(join(draft, 'postgres'), join(dataDir, 'postgres'));
  } finally {
    await rm(draft, { recursive: true, force: true });
  }
}

/** Runs `breakwater restore`. */
export async function restore(file: string, options: BackupOptions): Promise<void> {
  const [dataDir, url] = [resolve(resolveDataDir(options)), readVariable('DATABASE_URL')];
  try {
    const backup = await Backup.open((await open(file)).createReadStream());
    const { secrets, createTime } = backup.manifest;
    await (url ? backup.restore(url, createProgressPrinter()) : restoreFolder(backup, dataDir));
    if (url && secrets && !readSecrets(dataDir)) writeSecrets(dataDir, secrets);
    console.error(`Restored the backup of ${createTime} into ${url ? 'the database' : dataDir}.`);
    if (!secrets) console.error('Set BREAKWATER_ADMIN_KEY and BREAKWATER_SIGNING_KEY as they were.');
  } catch (error) {
    rethrowAsCommandError('restore', error);
  }
}
