import { DAY_MS } from '#basics/units';
import { Database } from '#platform/database';
import { startBreakwater } from '../../../test/support/breakwater';
import { createTestDatabase } from '../../../test/support/postgres';
import { eventually } from '../../../test/support/wait';

let breakwater, testDatabase, database;
beforeAll(async () => {
  testDatabase = await createTestDatabase();
  database = new Database(testDatabase.url, 1);
});
afterAll(async () => {
  await database.close();
  await breakwater?.stop();
  await testDatabase.drop();
});

it('removes old finished plans and idle token buckets, and no others', async () => {
  const [nowMs, oldMs] = [Date.now(), Date.now() - 30 * DAY_MS];
  const plans = [
    {},
    { progress: { openedMs: oldMs } },
    { progress: { openedMs: nowMs } },
    { dueAt: new Date(nowMs + DAY_MS) },
  ];
  await database.prefetchPlan.createMany({
    data: plans.map((plan, breakId) => ({ breakId, channelId: 1, createdAt: new Date(oldMs), ...plan })),
  });
  await database.sourceBudget.createMany({
    data: Object.entries({ idle: oldMs, busy: nowMs }).map(([source, ms]) => ({
      channelId: 1,
      source,
      tokens: 0,
      granted: 0,
      filledAt: ms / 1000,
    })),
  });

  // The sweeper runs at each start.
  breakwater = await startBreakwater({ servers: { databaseUrl: testDatabase.url, brokers: [] } });
  await eventually(async () => expect(await database.sourceBudget.findMany()).toMatchObject([{ source: 'busy' }]));
  expect(await database.prefetchPlan.findMany({ orderBy: { breakId: 'asc' } })).toMatchObject([
    { breakId: 2 },
    { breakId: 3 },
  ]);
});
