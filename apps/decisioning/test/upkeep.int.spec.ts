import { Database } from '#database';
import { DAY_MS } from '#units';
import { startBreakwater } from '../../../test/support/breakwater';
import { eventually } from '../../../test/support/wait';

let breakwater, database;
beforeAll(async () => {
  breakwater = await startBreakwater();
  database = new Database(breakwater.databaseUrl, 1);
});
afterAll(async () => {
  await database.close();
  await breakwater.stop();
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

  // The upkeep runs at each start.
  const process = breakwater.processOf('decisioning');
  await process.kill();
  await process.start();
  await eventually(async () => expect(await database.sourceBudget.findMany()).toMatchObject([{ source: 'busy' }]));
  expect(await database.prefetchPlan.findMany({ orderBy: { breakId: 'asc' } })).toMatchObject([
    { breakId: 2 },
    { breakId: 3 },
  ]);
});
