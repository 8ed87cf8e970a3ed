import { Database } from '#platform/database';
import { RateCapRepository } from '#shared/rate-caps';
import { createTestDatabase } from '../../../../test/support/postgres';

let testDatabase, database;
beforeAll(async () => {
  testDatabase = await createTestDatabase();
  database = new Database(testDatabase.url);
});
afterAll(async () => {
  await database.close();
  await testDatabase.drop();
});

const source = (id, maxQps?) => ({ channelId: 1, kind: 'adServer' as const, id, maxQps });

it('grants everything to a source with no cap', async () => {
  expect(await new RateCapRepository(database).take(source('free'), 1_000_000)).toBe(1_000_000);
});

it('shares one burst among the callers of a batch, in order', async () => {
  const rateCaps = new RateCapRepository(database);
  const grants = await Promise.all([6, 6, 6].map((wanted) => rateCaps.take(source('burst', 100), wanted)));
  expect(grants).toEqual([6, 4, 0]);
});

it('keeps to the cap over replicas that all want more', async () => {
  const startedMs = Date.now();
  let granted = 0;
  const replica = async () => {
    const rateCaps = new RateCapRepository(database);
    while (granted < 300) {
      const taken = await rateCaps.take(source('shared', 500), 1_000);
      granted += taken;
    }
  };
  await Promise.all([replica(), replica(), replica()]);
  expect(granted).toBeLessThanOrEqual(46 + ((Date.now() - startedMs) / 1000) * 500);
});
