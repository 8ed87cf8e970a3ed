import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Database } from '#platform/database';
import { CallQueue, Outbound } from '#platform/outbound';
import { createTestDatabase } from '../../../../test/support/postgres';
import { eventually } from '../../../../test/support/wait';
import { partnerThat } from './partner';

const WORKER = `
  const { Database } = require('#platform/database');
  const { CallQueue, Outbound } = require('#platform/outbound');
  const outbound = new Outbound({ allowHosts: ['127.0.0.1'] });
  new CallQueue(new Database(process.argv[1]), outbound, { table: 'tracking_calls', leaseMs: 1000, timeoutMs: 60000 }).start();`;

const outbound = new Outbound({ allowHosts: ['127.0.0.1'] });
const partners = [];
const queues = [];
let server, database;

const ok = (response) => response.end();
const status = (code, headers) => (response) => response.writeHead(code, headers).end();
const partner = async (answer) => partners[partners.push(await partnerThat(answer)) - 1];
const callsTo = ({ url }, count) =>
  Array.from({ length: count }, (_, n) => ({ url: `${url}/${n}`, tag: `${url}/${n}` }));
const outcomes = () => database.query('SELECT tag, reason FROM outcomes ORDER BY tag');
const expectOutcomes = (count) =>
  eventually(
    async () => expect(await database.query('SELECT count(*)::int FROM outcomes')).toEqual([{ count }]),
    50_000,
  );

const store = (ended, transaction) =>
  transaction.query('INSERT INTO outcomes SELECT * FROM unnest($1::text[], $2::text[])', [
    ended.map(({ tag }) => tag),
    ended.map((outcome) => (outcome.delivered ? 'delivered' : outcome.reason)),
  ]);

function startQueue(options = {}) {
  const defaults = { table: 'tracking_calls', pollMs: 20, firstRetryMs: 20, timeoutMs: 60_000, onOutcomes: store };
  const queue = new CallQueue(database, outbound, { ...defaults, ...options });
  queues.push(queue);
  queue.start();
  return queue;
}
const enqueue = (calls, transaction) =>
  new CallQueue(database, outbound, { table: 'tracking_calls' }).enqueue(calls, transaction);

beforeAll(async () => {
  server = await createTestDatabase();
  database = new Database(server.url);
  await database.query('CREATE TABLE outcomes (tag text, reason text)');
});
afterEach(async () => {
  const stopped = Promise.all(queues.splice(0).map((queue) => queue.stop()));
  partners.splice(0).forEach(({ close }) => close());
  await stopped;
  await database.query('TRUNCATE outcomes, tracking_calls, tracking_calls_keys');
});
afterAll(async () => {
  outbound.close();
  await database.close();
  await server.drop();
});

describe('CallQueue', () => {
  it('makes each call once across three replicas, with one outcome each', async () => {
    const tracker = await partner(ok);
    await enqueue(callsTo(tracker, 2_000));
    [1, 2, 3].forEach(() => startQueue());
    await expectOutcomes(2_000);
    expect(new Set((await outcomes()).map(({ tag, reason }) => reason === 'delivered' && tag)).size).toBe(2_000);
    expect(tracker.calls()).toHaveLength(2_000);
    expect(new Set(tracker.calls().map(({ url }) => url)).size).toBe(2_000);
    expect(await database.trackingCall.count()).toBe(0);
  });

  it.each(['transaction', 'sqlTransaction'])(
    'enqueues nothing, and keeps no key, when a %s rolls back',
    async (kind) => {
      const calls = [{ url: 'a', dedupeKey: 'a' }, { url: 'b' }];
      const work = database[kind](async (transaction) => {
        throw new Error(`enqueued ${await enqueue(calls, transaction)}`);
      });
      await expect(work).rejects.toThrow('enqueued 2');
      expect(await database.trackingCall.count()).toBe(0);
      expect(await enqueue(calls)).toBe(2);
    },
  );

  it('drops a repeated key within a batch, between racing batches, and after the call was made', async () => {
    const tracker = await partner(ok);
    const calls = callsTo(tracker, 50).map((call) => ({ ...call, dedupeKey: call.url }));
    const added = await Promise.all([enqueue([...calls, ...calls]), enqueue(calls.toReversed())]);
    expect(added[0] + added[1]).toBe(50);
    startQueue();
    await expectOutcomes(50);
    expect(await enqueue(calls)).toBe(0);
  });

  it('forgets keys after their time', async () => {
    await enqueue([{ url: '', dedupeKey: 'kept' }]);
    await startQueue({ rememberKeysMs: 1 }).enqueue([{ url: '', dedupeKey: 'brief' }]);
    await eventually(async () => expect(await database.trackingCallKey.count()).toBe(1));
    expect(await enqueue([{ url: '', dedupeKey: 'kept' }])).toBe(0);
  });

  it("passes on the viewer's headers, and delivers a burst that first met 503", async () => {
    let refusals = 10;
    const tracker = await partner((response) => status(refusals-- > 0 ? 503 : 204)(response));
    await enqueue(callsTo(tracker, 100).map((call) => ({ ...call, headers: { 'X-Device-IP': '192.0.2.7' } })));
    startQueue();
    await expectOutcomes(100);
    expect((await outcomes()).filter(({ reason }) => reason !== 'delivered')).toEqual([]);
    expect(tracker.calls().map(({ headers }) => headers['x-device-ip'])).toEqual(Array(110).fill('192.0.2.7'));
  });

  it('backs off from a refusing host and a hanging one alone, however long their backlogs', async () => {
    const [refusing, hanging, healthy] = [
      await partner(status(503)),
      await partner(() => undefined),
      await partner(ok),
    ];
    await enqueue([...callsTo(refusing, 5_000), ...callsTo(hanging, 10_000)]);
    await enqueue(callsTo(healthy, 300));
    startQueue({ firstRetryMs: 60_000 });
    await expectOutcomes(300);
    expect(healthy.calls()).toHaveLength(300);
    expect(hanging.calls()).toHaveLength(8);
    expect(refusing.calls().length).toBeLessThanOrEqual(12);
  });

  it('bounds retries, and names why each call failed', async () => {
    const tracker = await partner((response, { url }) => status(Number(url.slice(1)))(response));
    const inner = await partner(ok);
    const guarded = new Outbound({ allowHosts: [tracker.host] });
    const options = {
      table: 'tracking_calls',
      pollMs: 20,
      firstRetryMs: 1,
      maxAttempts: 3,
      timeoutMs: 60_000,
      onOutcomes: store,
    };
    const queue = queues[queues.push(new CallQueue(database, guarded, options)) - 1];
    await queue.enqueue([
      { tag: 'a', url: `${tracker.url}/404` },
      { tag: 'b', url: `${tracker.url}/500` },
      { tag: 'c', url: 'not a \0 URL' },
      { tag: 'd', url: inner.url },
      { tag: 'e', url: `${tracker.url}/200`, headers: { 'x-device-user-agent': 'a\0\r\nb' } },
    ]);
    queue.start();
    await expectOutcomes(5);
    expect((await outcomes()).map(({ reason }) => reason)).toEqual([
      'http_404',
      'http_500',
      'bad_url',
      'refused_address',
      'bad_header',
    ]);
    expect(
      tracker
        .calls()
        .map(({ url }) => url)
        .sort(),
    ).toEqual(['/404', '/500', '/500', '/500']);
  });

  it('waits as Retry-After asks, and gives up with the last reason when time runs out', async () => {
    const tracker = await partner(status(429, { 'retry-after': '120' }));
    await startQueue().enqueue(callsTo(tracker, 1));
    await eventually(async () => expect(await database.trackingCall.count({ where: { attempts: 1 } })).toBe(1));
    expect((await database.trackingCall.findFirst()).dueAt - Date.now()).toBeGreaterThan(60_000);
    await database.query('UPDATE tracking_calls SET due_at = now(), expires_at = now()');
    await expectOutcomes(1);
    expect((await outcomes())[0].reason).toBe('http_429');
    expect(tracker.calls()).toHaveLength(1);
  });

  it('repeats neither call nor count when recording fails at first', async () => {
    const tracker = await partner(ok);
    let failures = 3;
    const onOutcomes = async (ended, transaction) => {
      await store(ended, transaction);
      if (failures-- > 0) throw new Error('not now');
    };
    await startQueue({ onOutcomes }).enqueue(callsTo(tracker, 20));
    await expectOutcomes(20);
    expect(tracker.calls()).toHaveLength(20);
    expect(failures).toBeLessThan(0);
  });

  it('renews the lease of a slow call', async () => {
    const tracker = await partner(() => undefined);
    await startQueue({ leaseMs: 2_000 }).enqueue(callsTo(tracker, 1));
    await eventually(() => expect(tracker.calls()).toHaveLength(1));
    const first = await database.trackingCall.findFirst();
    await eventually(async () =>
      expect((await database.trackingCall.findFirst()).dueAt - first.dueAt).toBeGreaterThan(0),
    );
    expect((await database.trackingCall.findFirst()).worker).toBe(first.worker);
  });

  it('on stop records the calls in flight and hands back the rest', async () => {
    const held = [];
    const tracker = await partner((response) => (held.length < 8 ? held.push(response) : ok(response)));
    await enqueue(callsTo(tracker, 40));
    const queue = startQueue({ leaseMs: 600_000 });
    await eventually(() => expect(held.length).toBe(8));
    const stopped = queue.stop();
    held.forEach(ok);
    await stopped;
    expect(await outcomes()).toHaveLength(8);
    startQueue();
    await expectOutcomes(40);
    expect(tracker.calls()).toHaveLength(40);
  });

  it('takes over from a frozen replica, which on waking sends nothing more', async () => {
    const held = [];
    const tracker = await partner((response) => (held.length < 8 ? held.push(response) : ok(response)));
    await enqueue(callsTo(tracker, 40));
    const replica = spawn(process.execPath, ['-e', WORKER, server.url], {
      cwd: join(__dirname, '../../../..'),
      stdio: 'inherit',
    });
    try {
      await eventually(() => expect(held.length).toBe(8));
      replica.kill('SIGSTOP');
      startQueue();
      await expectOutcomes(40);
      held.forEach(ok);
      replica.kill('SIGCONT');
      await sleep(500);
      // Only the eight whose answers were never recorded went out twice.
      expect(tracker.calls()).toHaveLength(48);
    } finally {
      replica.kill('SIGKILL');
    }
  });
});
