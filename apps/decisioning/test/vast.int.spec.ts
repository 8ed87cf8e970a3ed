import { Database } from '#platform/database';
import { titlesIn, vastOf } from '../../../test/support/ads';
import { startBreakwater } from '../../../test/support/breakwater';
import { startPartner } from '../../../test/support/loopback';
import { TestChannel } from '../../../test/support/test-channel';
import { eventually } from '../../../test/support/wait';

const TITLE = 'Café 😀';

let breakwater, partner, database;
beforeAll(async () => {
  const env = { BREAKWATER_TRUSTED_PROXIES: '127.0.0.1', BREAKWATER_ADDRESS_RATE_LIMIT: '3' };
  [breakwater, partner] = await Promise.all([startBreakwater({ env }), startPartner()]);
  partner.on('/', () => vastOf({ id: TITLE, cpm: 20 }));
  database = new Database(breakwater.databaseUrl, 1);
});
afterAll(() => Promise.all([database.close(), breakwater.stop(), partner.close()]));

const channelWith = (settings) =>
  TestChannel.create(breakwater, {
    adServers: [{ id: 'direct', url: `${partner.url}/`, timeout: '10s' }],
    justInTimeDeadline: '10s',
    ...settings,
  });

// A closing slash takes a request off the fast path, and changes nothing else.
describe('the fast path and the Fastify route', () => {
  let path;
  beforeAll(async () => {
    const channel = await channelWith();
    await channel.announce('b', 3_600_000);
    path = `/v1/sessions/${await channel.openSession()}/breaks/b/vast`;
  });

  async function answerTo(url, headers) {
    const answer = await breakwater.request('GET', url, { key: null, headers });
    const { date, ...rest } = Object.fromEntries(answer.headers);
    return { status: answer.status, headers: rest, text: answer.text };
  }

  it.each([
    ['', {}],
    ['?version=3.0', { origin: 'https://player.example' }],
  ])('give the same answer to %j with %j', async (query, headers) => {
    const fast = await answerTo(path + query, headers);
    expect(fast).toEqual(await answerTo(`${path}/${query}`, headers));
    expect(titlesIn(fast.text)).toEqual([TITLE]);
    expect(fast.headers).toMatchObject({ 'cache-control': 'no-store', vary: 'origin' });
    expect(fast.headers['access-control-allow-origin']).toBe(headers.origin);
  });

  it('give the same error', async () => {
    const [unknown, headers] = [path.replace('/b/', '/none/'), { origin: 'https://player.example' }];
    const fast = await answerTo(unknown, headers);
    expect(fast).toEqual(await answerTo(`${unknown}/`, headers));
    expect(fast.status).toBe(404);
    expect(fast.headers['access-control-allow-origin']).toBe(headers.origin);
  });

  it("count a request that fails once against its address's limit", async () => {
    const ask = () => answerTo(path.replace('/b/', '/none/'), { 'x-forwarded-for': '203.0.113.4' });
    const answers = await Promise.all([ask(), ask(), ask()]);
    expect(answers.map(({ status }) => status)).toEqual([404, 404, 404]);
  });

  it.each([
    ['', '203.0.113.1'],
    ['/', '203.0.113.2'],
  ])("limit the rate of a proxy's client, and of no other, at %j", async (suffix, address) => {
    const ask = async (from) => (await answerTo(path + suffix, { 'x-forwarded-for': from })).status;
    await eventually(async () => {
      expect(await Promise.all(Array.from({ length: 10 }, () => ask(address)))).toContain(429);
    });
    expect(await ask('203.0.113.3')).toBe(200);
  });
});

it('explains a pod in the currency in which it was decided', async () => {
  const channel = await channelWith({ currency: 'USD' });
  await channel.announce('b', 3_600_000);
  const viewer = await channel.openSession();
  await channel.vast(viewer, 'b');
  await breakwater.ok('PUT', channel.path, { currency: 'EUR' });
  await channel.announce('later', 7_200_000);
  await eventually(async () => {
    const newcomer = await channel.openSession();
    await channel.vast(newcomer, 'later');
    expect((await channel.explanation(newcomer, 'later')).currency).toBe('EUR');
  });
  expect((await channel.explanation(viewer, 'b')).currency).toBe('USD');
});

it('warms itself up after a large window, and records no given pod in doing so', async () => {
  const channel = await channelWith({ prefetch: { lead: '600s', margin: '590s' } });
  const sessionIds = await channel.openSessions(2_000);
  const countGivenPods = () => database.givenPod.count({ where: { sessionId: { in: sessionIds } } });
  await channel.announce('b', 590_000);
  await eventually(async () => {
    const { text } = await breakwater.request('GET', '/metrics');
    expect(Number(/^breakwater_warm_up_requests_total (\d+)/m.exec(text)[1])).toBeGreaterThanOrEqual(6_000);
  }, 90_000);
  expect(await countGivenPods()).toBe(0);

  // A player cannot pass its request off as a warm-up request.
  const headers = { 'x-breakwater-dry-run': 'true' };
  await breakwater.request('GET', `/v1/sessions/${sessionIds[0]}/breaks/b/vast`, { key: null, headers });
  await eventually(async () => expect(await countGivenPods()).toBe(1));
});
