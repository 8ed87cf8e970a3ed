import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Client } from 'pg';
import type { EmbeddedPostgres } from '#platform/database';

export interface TestDatabase {
  url: string;
  drop(): Promise<void>;
}

/** The database library is loaded only when it is needed, since it brings Prisma and Nest into the suite. */
const databaseLibrary = () => import('#platform/database');

async function runOn(url: string, statement: string): Promise<void> {
  const client = new Client(url);
  await client.connect();
  try {
    await client.query(statement);
  } finally {
    await client.end();
  }
}

/** Starts a PostgreSQL server in a temporary folder, which is removed when the server is stopped. */
export async function startTemporaryPostgres(settings: Record<string, string> = {}): Promise<EmbeddedPostgres> {
  const { startEmbeddedPostgres } = await databaseLibrary();
  const dataDir = mkdtempSync(join(tmpdir(), 'breakwater-test-'));
  const server = await startEmbeddedPostgres({ dataDir, settings: { max_connections: 500, ...settings } });
  return {
    url: server.url,
    async stop() {
      await server.stop();
      rmSync(dataDir, { recursive: true, force: true });
    },
  };
}

/** Creates a database, by default with every table, on the server that `TEST_DATABASE_URL` names. */
export async function createTestDatabase({ migrated = true } = {}): Promise<TestDatabase> {
  const serverUrl = process.env.TEST_DATABASE_URL;
  if (!serverUrl) throw new Error('TEST_DATABASE_URL is not set. A test that needs it is named *.int.spec.ts.');
  const name = `test_${randomBytes(8).toString('hex')}`;
  const template = migrated && process.env.TEST_DATABASE_TEMPLATE;
  await runOn(serverUrl, `CREATE DATABASE ${name}${template ? ` TEMPLATE ${template}` : ''}`);
  const url = new URL(serverUrl);
  url.pathname = name;
  if (migrated && !template) await (await databaseLibrary()).migrate(url.href);
  return { url: url.href, drop: () => runOn(serverUrl, `DROP DATABASE IF EXISTS ${name} WITH (FORCE)`) };
}
