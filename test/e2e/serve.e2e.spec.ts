import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { vastOf } from '../support/ads';
import { ApiClient } from '../support/api-client';
import { runBreakwater } from '../support/command';
import { freePort, startPartner } from '../support/loopback';
import { ProductProcess } from '../support/product-process';
import { adminKeyIn, CLI } from '../support/project';
import { TestChannel } from '../support/test-channel';
import { eventually } from '../support/wait';

jest.setTimeout(240_000);

const dataDir = mkdtempSync(join(tmpdir(), 'breakwater-serve-'));
let server, api, partner;
beforeAll(async () => {
  partner = await startPartner();
  server = new ProductProcess(['all'], await freePort(), [CLI, 'serve', '--data-dir', dataDir], {});
  await server.start();
  api = new ApiClient(server.url, adminKeyIn(dataDir));
});
afterAll(async () => {
  await Promise.all([server.kill('SIGTERM'), partner.close()]);
  rmSync(dataDir, { recursive: true, force: true });
});

async function failureOf(args, env = {}) {
  const { code, stderr } = await runBreakwater(['serve', ...args], { env });
  return { code, lines: stderr.trim().split('\n') };
}

function descendantsOf(pid) {
  const rows = execFileSync('ps', ['-A', '-o', 'pid=,ppid=,stat='], { encoding: 'utf8' }).trim().split('\n');
  const living = rows.map((row) => row.trim().split(/\s+/)).filter(([, , state]) => !state.startsWith('Z'));
  const below = (parent) => living.filter(([, ppid]) => ppid === parent).flatMap(([child]) => [child, ...below(child)]);
  return { below: below(String(pid)), all: living.map(([each]) => each) };
}

it('simulates nothing without --demo, logs JSON, and keeps the key out of its output', async () => {
  expect(Object.values(await api.ok('GET', '/v1/networks')).flat()).toEqual([]);
  const logs = server.output.split('\n').filter((line) => line.startsWith('{'));
  expect(logs.map((line) => JSON.parse(line))).toContainEqual(
    expect.objectContaining({ level: 'info', msg: 'listening' }),
  );
  expect(server.output).not.toContain(api.adminKey);
});

it('prints a one-line error for a taken port, a data folder in use or a bad setting', async () => {
  const oneLine = (pattern) => ({ code: 1, lines: [expect.stringMatching(pattern)] });
  expect(await failureOf(['--port', String(server.port), '--data-dir', dataDir])).toEqual(oneLine(/port is in use/));
  expect(await failureOf(['--port', '0', '--data-dir', dataDir])).toEqual(oneLine(/data folder .* in use/));
  expect(await failureOf(['--only', 'tracking'])).toEqual(oneLine(/KAFKA_BROKERS/));
  expect(await failureOf([], { BREAKWATER_PUBLIC_URL: 'ads.example' })).toEqual(oneLine(/BREAKWATER_PUBLIC_URL/));
  expect(
    await failureOf(['--port', '0', '--data-dir', join(dataDir, 'other')], { BREAKWATER_ALLOW_HOSTS: 'not a host!' }),
  ).toEqual(oneLine(/BREAKWATER_ALLOW_HOSTS/));
});

it('comes back from kill -9 in mid-prefetch with its break, its keys and its pods', async () => {
  partner.on('/vast', ({ query }) =>
    vastOf({ id: 'ad', seconds: 30, trackerUrl: `https://t.example/${query.get('cb')}` }),
  );
  const adServers = [{ id: 'direct', url: `${partner.url}/vast?cb=[CACHEBUSTING]`, timeout: '10s' }];
  const channel = await TestChannel.create(api, { adServers, justInTimeDeadline: '10s' });
  const viewers = await channel.openSessions(200);
  await channel.announce('b', 8_000);
  await channel.untilDecided('b', 20);
  const podsOfFirst = () => Promise.all(viewers.slice(0, 20).map((viewer) => channel.vast(viewer, 'b')));
  const before = await podsOfFirst();

  const { below } = descendantsOf(server.pid);
  await server.kill('SIGKILL');
  await server.start();
  await eventually(() => expect(descendantsOf(0).all.filter((pid) => below.includes(pid))).toEqual([]));
  expect(await channel.untilDecided('b', 200, 60_000)).toMatchObject({ viewers: 200, fillRate: 1 });
  expect(await podsOfFirst()).toEqual(before);
});

it('finishes a request in flight at Ctrl-C, and leaves no process behind', async () => {
  let answer;
  partner.on('/slow', () => new Promise((resolve) => (answer = resolve)));
  const adServers = [{ id: 'slow', url: `${partner.url}/slow`, timeout: '10s' }];
  const channel = await TestChannel.create(api, { adServers, justInTimeDeadline: '10s' });
  await channel.announce('b', 3_600_000);
  const { below } = descendantsOf(server.pid);
  expect(below.length).toBeGreaterThan(0);

  const vast = channel.vast(await channel.openSession(), 'b');
  await eventually(() => expect(answer).toBeDefined());
  const exited = server.kill('SIGINT');
  await eventually(() => expect(server.output).toContain('stopping'));
  answer(vastOf({ id: 'in-flight' }));
  expect(await vast).toContain('in-flight');
  expect(await exited).toBe(0);
  expect(descendantsOf(0).all.filter((pid) => below.includes(pid))).toEqual([]);
});
