import type { Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { type Client, escapeIdentifier } from 'pg';
import { to as copyTo } from 'pg-copy-streams';
import { connect, MIGRATION_LOCK } from '../migrate';
import { BackupError, frame, type Manifest, SIGNATURE } from './archive';
import { copyTarget, isMigrated, listSequences, listTables } from './catalogue';

/** Is called for each chunk that is copied, with its table's number, the count of tables, and its size. */
export type OnProgress = (table: number, tables: number, bytes: number) => void;

async function openSnapshot(client: Client): Promise<Omit<Manifest, 'secrets'>> {
  if (!(await isMigrated(client))) throw new BackupError('the database holds nothing of Breakwater');
  // The lock is taken before the snapshot, which could otherwise be older than the schema.
  await client.query('SELECT pg_advisory_lock($1)', [MIGRATION_LOCK]);
  await client.query('BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY');
  await client.query('SET LOCAL idle_in_transaction_session_timeout = 0');
  const tables = await listTables(client);
  // This lock does not block traffic. It only makes the dropping of an expired day wait for the backup.
  await client.query(`LOCK ${tables.map(({ name }) => escapeIdentifier(name)).join(', ')} IN ACCESS SHARE MODE`);
  await client.query('SELECT pg_advisory_unlock($1)', [MIGRATION_LOCK]);
  const { rows } = await client.query<{ name: string }>(
    'SELECT migration_name AS name FROM _prisma_migrations WHERE rolled_back_at IS NULL ORDER BY 1',
  );
  const migrations = rows.map(({ name }) => name);
  return { createTime: new Date().toISOString(), migrations, tables, sequences: await listSequences(client) };
}

async function* contents(client: Client, manifest: Manifest, onProgress: OnProgress): AsyncGenerator<Buffer> {
  yield SIGNATURE;
  yield frame(Buffer.from(JSON.stringify(manifest)));
  for (const [index, table] of manifest.tables.entries()) {
    const chunks: AsyncIterable<Buffer<ArrayBuffer>> = client.query(copyTo(`COPY ${copyTarget(table)} TO STDOUT`));
    for await (const rows of chunks) {
      onProgress(index + 1, manifest.tables.length, rows.length);
      yield frame(rows);
    }
    yield frame();
  }
}

/** Writes a consistent snapshot of the database, while the database goes on serving. */
export async function writeBackup(
  url: string,
  output: Writable,
  { secrets, onProgress }: { secrets: Manifest['secrets']; onProgress: OnProgress },
): Promise<void> {
  const client = await connect(url);
  try {
    const manifest = { ...(await openSnapshot(client)), secrets };
    await pipeline(contents(client, manifest, onProgress), createGzip({ level: 3 }), output);
  } finally {
    await client.end();
  }
}
