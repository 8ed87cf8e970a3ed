import { createHash } from 'node:crypto';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Database, migrate } from '#platform/database';
import { createTestDatabase } from '../../../../test/support/postgres';

describe('migrate', () => {
  const FIRST = 'CREATE TABLE one (id int);\n';
  let server, database, folder;

  function write(name, sql) {
    mkdirSync(join(folder, name), { recursive: true });
    writeFileSync(join(folder, name, 'migration.sql'), sql);
  }
  const run = () => migrate(server.url, folder);

  beforeAll(async () => {
    server = await createTestDatabase({ migrated: false });
    database = new Database(server.url);
  });
  beforeEach(async () => {
    await database.query('DROP TABLE IF EXISTS one, two, _prisma_migrations');
    folder = mkdtempSync(join(tmpdir(), 'migrations-'));
    write('0001_one', FIRST);
  });
  afterEach(() => rmSync(folder, { recursive: true }));
  afterAll(async () => {
    await database.close();
    await server.drop();
  });

  it('applies each migration once, in order, when replicas start together', async () => {
    write('0002_more', 'ALTER TABLE one ADD name text;');
    expect((await Promise.all([run(), run(), run(), run()])).flat()).toEqual(['0001_one', '0002_more']);
  });

  it('records a migration as Prisma does', async () => {
    await run();
    expect(await database.query('SELECT * FROM _prisma_migrations')).toMatchObject([
      {
        migration_name: '0001_one',
        checksum: createHash('sha256').update(FIRST).digest('hex'),
        finished_at: expect.anything(),
        applied_steps_count: 1,
      },
    ]);
  });

  it('refuses an edited migration, but not other line ends', async () => {
    await run();
    write('0001_one', FIRST.replace('\n', '\r\n'));
    expect(await run()).toEqual([]);
    write('0001_one', 'CREATE TABLE one (id bigint);');
    await expect(run()).rejects.toMatchObject({
      code: 'MIGRATION_EDITED',
      message: expect.stringContaining('0001_one'),
    });
  });

  it('refuses a database that is newer than the code', async () => {
    await run();
    rmSync(join(folder, '0001_one'), { recursive: true });
    await expect(run()).rejects.toMatchObject({ code: 'DATABASE_TOO_NEW' });
  });

  it('leaves nothing of a migration that fails', async () => {
    await run();
    write('0002_two', 'CREATE TABLE two (id int); SELECT nonsense;');
    await expect(run()).rejects.toMatchObject({
      code: 'MIGRATION_FAILED',
      message: expect.stringContaining('nonsense'),
    });
    write('0002_two', 'CREATE TABLE two (id int);');
    expect(await run()).toEqual(['0002_two']);
  });

  it('says why it cannot connect, without the password', async () => {
    const url = Object.assign(new URL(server.url), { password: 'hunter2', pathname: 'missing' });
    const error = await migrate(url.href, folder).catch((thrown) => thrown);
    expect(error.code).toBe('DATABASE_UNREACHABLE');
    expect(error.message).not.toContain('hunter2');
  });
});
