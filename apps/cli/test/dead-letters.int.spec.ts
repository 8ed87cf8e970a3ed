import { envelope } from '#domain/events';
import { startBreakwater } from '../../../test/support/breakwater';
import { runBreakwater } from '../../../test/support/command';
import { plantDeadLetter } from '../../../test/support/dead-letter';
import { TestChannel } from '../../../test/support/test-channel';
import { eventually } from '../../../test/support/wait';

let breakwater;
beforeAll(async () => (breakwater = await startBreakwater()));
afterAll(() => breakwater.stop());
afterEach(async () => Promise.all((await listed()).map(discard)));

const run = (...args) =>
  runBreakwater(['dead-letters', ...args, '--url', breakwater.url, '--key', breakwater.adminKey]);
const plant = (letter?) => plantDeadLetter(breakwater.databaseUrl, letter);
const listed = async () => (await breakwater.ok('GET', '/v1/deadLetters')).deadLetters;
const discard = ({ id }) => breakwater.ok('DELETE', `/v1/deadLetters/${id}`);

it('lists a dead letter on one line, and replays it to its handler', async () => {
  const channel = await TestChannel.create(breakwater);
  const channelId = (await breakwater.ok('GET', channel.path)).id;
  const cue = envelope('cue.detected', channelId, { channelId, kind: 'out', carrier: 'rest', durationMs: 30_000 });
  const id = await plant({ record: JSON.stringify(cue) });
  expect((await run('list')).stdout).toMatch(new RegExp(`^${id} .* cue.detected  breaks  it failed\n$`));

  expect((await run('replay', id.toUpperCase())).code).toBe(0);
  expect((await breakwater.ok('GET', `${channel.path}/breaks`)).breaks).toHaveLength(1);
  expect(await listed()).toEqual([]);
});

it('keeps a dead letter that fails again, with the new reason', async () => {
  await plant();
  await run('replay', '--all');
  const [{ id }] = await listed();
  await breakwater.ok('POST', `/v1/deadLetters/${id}/replay`);
  expect(await listed()).toMatchObject([{ id, failures: 2, reason: expect.stringContaining('not JSON') }]);
});

it('lists in pages, and discards only the dead letters of one topic', async () => {
  const kept = await plant({ topic: 'beacon.received', group: 'tracking' });
  for (let count = 0; count < 3; count++) await plant();
  const first = await breakwater.ok('GET', '/v1/deadLetters?pageSize=3');
  const second = await breakwater.ok('GET', `/v1/deadLetters?pageSize=3&pageToken=${first.nextPageToken}`);
  expect(first.deadLetters).toHaveLength(3);
  expect(second).toEqual({ deadLetters: [expect.objectContaining({ id: kept })] });

  expect((await run('discard', '--all', '--topic', 'cue.detected')).stderr).toContain('(3 of 3)');
  expect(await listed()).toMatchObject([{ id: kept }]);
});

it.each([
  [['discard'], 2, /either some ids or --all/],
  [['discard', '0'.repeat(32), '--all'], 2, /either some ids or --all/],
  [['replay', '0'.repeat(32)], 1, /There is no dead letter/],
])('refuses %j', async (args, code, message) => {
  expect(await run(...args)).toMatchObject({ code, stderr: expect.stringMatching(message) });
});

it('deletes dead letters that are older than sessions are kept', async () => {
  const [recent] = [await plant({ daysAgo: 6 }), await plant({ daysAgo: 8 })];
  await breakwater.processOf('breaks').kill();
  await breakwater.processOf('breaks').start();
  await eventually(async () => expect(await listed()).toMatchObject([{ id: recent }]));
});
