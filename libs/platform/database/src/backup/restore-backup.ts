import { pipeline as connectStreams, type Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';
import { type Client, escapeIdentifier } from 'pg';
import { from as copyFrom } from 'pg-copy-streams';
import { connect, migrateWithin, MIGRATION_LOCK, readMigrations } from '../migrate';
import { ArchiveReader, BackupError, type Manifest, type Table } from './archive';
import { copyTarget, isMigrated } from './catalogue';
import type { OnProgress } from './write-backup';

async function loadTable(client: Client, table: Table, rows: AsyncIterable<Buffer>): Promise<void> {
  const name = escapeIdentifier(table.name);
  if (table.partition) {
    const { of, day } = table.partition;
    await client.query(`CREATE TABLE ${name} PARTITION OF ${escapeIdentifier(of)} FOR VALUES IN (${day})`);
  }
  await pipeline(rows, client.query(copyFrom(`COPY ${copyTarget(table)} FROM STDIN`)));
  await client.query(`ANALYZE ${name}`);
}

/** A backup that has been opened, and found to be of this version or an older one. */
export class Backup {
  private constructor(
    private readonly reader: ArchiveReader,
    readonly manifest: Manifest,
  ) {}

  static async open(input: Readable): Promise<Backup> {
    // `pipeline` passes a failure of either stream on to the last one, where the reader sees it.
    const reader = new ArchiveReader(connectStreams(input, createGunzip(), () => undefined));
    const manifest = await reader.manifest();
    const known = readMigrations().map(({ name }) => name);
    const unknown = manifest.migrations.find((name) => !known.includes(name));
    if (unknown)
      throw new BackupError(`the backup is from a newer version of Breakwater (it has migration ${unknown})`);
    return new Backup(reader, manifest);
  }

  /**
   * Restores into an empty database in one transaction: the backup's schema, its rows, and then any later migrations.
   */
  async restore(url: string, onProgress: OnProgress): Promise<void> {
    const { migrations, tables, sequences } = this.manifest;
    const client = await connect(url);
    try {
      await client.query('BEGIN');
      await client.query('SET LOCAL idle_in_transaction_session_timeout = 0');
      await client.query('SELECT pg_advisory_xact_lock($1)', [MIGRATION_LOCK]);
      if (await isMigrated(client)) throw new BackupError('the database is already in use; restore into an empty one');
      const all = readMigrations();
      await migrateWithin(
        client,
        all.filter(({ name }) => migrations.includes(name)),
      );
      for (const [index, table] of tables.entries()) {
        await loadTable(
          client,
          table,
          this.reader.table((bytes) => onProgress(index + 1, tables.length, bytes)),
        );
      }
      await this.reader.end();
      for (const { name, value } of sequences)
        await client.query('SELECT setval($1, $2)', [escapeIdentifier(name), value]);
      await migrateWithin(client, all);
      await client.query('COMMIT');
    } finally {
      await client.end();
    }
  }
}
