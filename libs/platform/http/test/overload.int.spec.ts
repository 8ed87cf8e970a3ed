import { setTimeout as sleep } from 'node:timers/promises';
import { Client } from 'pg';
import { startBreakwater } from '../../../../test/support/breakwater';
import { cueOf, TestChannel } from '../../../../test/support/test-channel';
import { eventually } from '../../../../test/support/wait';

let breakwater, database;
beforeAll(async () => {
  breakwater = await startBreakwater();
  database = new Client(breakwater.databaseUrl);
  await database.connect();
});
afterAll(async () => {
  await database.end();
  await breakwater.stop();
});

it('sheds new sessions and decisions while work piles up, serves stored pods, reports it, and recovers', async () => {
  const channel = await TestChannel.create(breakwater);
  const [decided, undecided] = await channel.openSessions(2);
  await channel.announce('later', 3_600_000);
  const askFor = (id) => breakwater.request('GET', `/v1/sessions/${id}/breaks/later/vast`);
  const degradedFor = async (id) => (await askFor(id)).headers.get('x-breakwater-degraded');
  const open = (body = {}) => breakwater.request('POST', `${channel.path}/sessions`, { body });
  await askFor(decided);

  await database.query('BEGIN; LOCK sessions IN SHARE MODE');
  const waiting = Array.from({ length: 320 }, () => open());
  // A body that would be a 400 if it were read.
  const refusal = await eventually(async () => {
    const answer = await open('{');
    expect(answer.status).toBe(503);
    return answer;
  }, 20_000);
  expect(refusal.json.error.status).toBe('UNAVAILABLE');
  expect(refusal.headers.get('retry-after')).toBe('1');
  // The first refusal may have been for a passing lag. This makes the waiting jobs overdue.
  await sleep(1_200);
  expect(await degradedFor(decided)).toBeNull();
  expect(await degradedFor(undecided)).toBe('overload');
  expect((await breakwater.request('GET', '/readyz')).json).toMatchObject({ ready: true, overloaded: true });
  const other = await TestChannel.create(breakwater);
  await other.announce('next', 3_600_000);
  await other.cue(cueOf(30));

  await database.query('COMMIT');
  expect((await Promise.all(waiting)).filter(({ status }) => status === 201).length).toBeGreaterThanOrEqual(300);
  expect((await open()).status).toBe(201);
  expect(await degradedFor(undecided)).toBeNull();
  await eventually(async () => expect((await breakwater.ok('GET', '/readyz')).overloaded).toBe(false));
});
