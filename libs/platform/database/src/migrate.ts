import { createHash, randomUUID } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Client } from 'pg';
import { connectionSettings } from './pool';
import { DatabaseSetupError } from './setup-error';

interface Migration {
  name: string;
  sql: string;
  checksum: string;
}

interface RecordedMigration {
  name: string;
  checksum: string;
  finished: boolean;
}

/** The advisory lock that `prisma migrate` takes. Using the same one keeps the two from running at once. */
export const MIGRATION_LOCK = 72707369;

const CREATE_HISTORY = `
  CREATE TABLE IF NOT EXISTS _prisma_migrations (
    id varchar(36) PRIMARY KEY,
    checksum varchar(64) NOT NULL,
    finished_at timestamptz,
    migration_name varchar(255) NOT NULL,
    logs text,
    rolled_back_at timestamptz,
    started_at timestamptz NOT NULL DEFAULT now(),
    applied_steps_count integer NOT NULL DEFAULT 0
  )`;

/** Applies the migrations that the database lacks, all or none, and returns their names. Replicas take turns. */
export async function migrate(url: string, folder?: string): Promise<string[]> {
  const migrations = readMigrations(folder);
  const client = await connect(url);
  try {
    await client.query('BEGIN');
    await client.query('SELECT pg_advisory_xact_lock($1)', [MIGRATION_LOCK]);
    const applied = await migrateWithin(client, migrations);
    await client.query('COMMIT');
    return applied;
  } finally {
    await client.end();
  }
}

/** Applies the missing migrations and returns their names. The caller's transaction must hold `MIGRATION_LOCK`. */
export async function migrateWithin(client: Client, migrations: Migration[]): Promise<string[]> {
  await client.query(CREATE_HISTORY);
  const { rows: history } = await client.query<RecordedMigration>(
    `SELECT migration_name AS name, checksum, finished_at IS NOT NULL AS finished
     FROM _prisma_migrations WHERE rolled_back_at IS NULL`,
  );
  for (const recorded of history) checkRecorded(recorded, migrations);
  const pending = migrations.filter(({ name }) => !history.some((recorded) => recorded.name === name));
  for (const migration of pending) await apply(client, migration);
  return pending.map(({ name }) => name);
}

/** Finds the migrations by searching upwards, because the compiled file lies deeper than its source. */
function bundledMigrations(from: string): string {
  const folder = join(from, 'prisma', 'migrations');
  return existsSync(folder) || dirname(from) === from ? folder : bundledMigrations(dirname(from));
}

export function readMigrations(folder = bundledMigrations(__dirname)): Migration[] {
  return readdirSync(folder)
    .filter((name) => existsSync(join(folder, name, 'migration.sql')))
    .sort()
    .map((name) => {
      // A checkout with CRLF line ends is not an edit.
      const sql = readFileSync(join(folder, name, 'migration.sql'), 'utf8').replaceAll('\r\n', '\n');
      return { name, sql, checksum: createHash('sha256').update(sql).digest('hex') };
    });
}

export async function connect(url: string): Promise<Client> {
  const client = new Client(connectionSettings(url));
  // The query in progress fails with the same error.
  client.on('error', () => undefined);
  try {
    await client.connect();
    return client;
  } catch (cause) {
    const { message, code } = cause as NodeJS.ErrnoException;
    const reason = `Cannot connect to PostgreSQL at ${client.host}:${client.port}: ${message || code}`;
    throw new DatabaseSetupError('DATABASE_UNREACHABLE', reason, { cause });
  }
}

function checkRecorded({ name, checksum, finished }: RecordedMigration, migrations: Migration[]): void {
  const known = migrations.find((migration) => migration.name === name);
  if (!known) {
    throw new DatabaseSetupError(
      'DATABASE_TOO_NEW',
      `The database has migration ${name}, which this version of Breakwater does not know. Run a newer version.`,
    );
  }
  if (known.checksum !== checksum) {
    throw new DatabaseSetupError(
      'MIGRATION_EDITED',
      `Migration ${name} has changed since it was applied. Restore it, and put the change in a new migration.`,
    );
  }
  if (!finished) {
    throw new DatabaseSetupError(
      'MIGRATION_FAILED',
      `Migration ${name} was started by another tool and did not finish. Settle it with "prisma migrate resolve".`,
    );
  }
}

async function apply(client: Client, { name, sql, checksum }: Migration): Promise<void> {
  try {
    await client.query(sql);
  } catch (cause) {
    const reason = `Migration ${name} failed, and the database was left as it was: ${(cause as Error).message}`;
    throw new DatabaseSetupError('MIGRATION_FAILED', reason, { cause });
  }
  await client.query(
    `INSERT INTO _prisma_migrations (id, checksum, migration_name, finished_at, applied_steps_count)
     VALUES ($1, $2, $3, clock_timestamp(), 1)`,
    [randomUUID(), checksum, name],
  );
}
