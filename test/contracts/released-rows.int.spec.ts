import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { migrate } from '#platform/database';
import { FIXTURES, releases } from '../releases/fixtures';
import { withClient } from '../releases/upgrade/database';
import { createTestDatabase } from '../support/postgres';
import { expectRowsToFitContracts } from './stored-rows';

describe.each(releases())('the database of release %s, once migrated', (release) => {
  let database;
  const run = (sql) => withClient(database.url, (client) => client.query(sql));

  beforeAll(async () => {
    database = await createTestDatabase({ migrated: false });
    await run(readFileSync(join(FIXTURES, release, 'database.sql'), 'utf8'));
    await migrate(database.url);
  });
  afterAll(() => database.drop());

  it('has rows for every shared table, and each fits its contract', async () => {
    expect(await expectRowsToFitContracts(database.url)).toEqual([]);
  });

  it('no longer fits once a decision has a field that its contract does not declare', async () => {
    await run(`UPDATE decisions SET pod = '{"undeclared":1,' || substr(pod, 2)`);
    await expect(expectRowsToFitContracts(database.url)).rejects.toThrow('undeclared');
  });
});
