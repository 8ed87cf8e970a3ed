import { followFeed } from '../../apps/breaks/test/feed-client';
import { operationsOf } from '../openapi';
import { adsIn, beaconOf, vastOf } from '../support/ads';
import { startBreakwater } from '../support/breakwater';
import { runBreakwater } from '../support/command';
import { startPartner } from '../support/loopback';
import { TestChannel } from '../support/test-channel';
import { eventually } from '../support/wait';

const SECRET = 'hunter2';
const TOKEN = 'c2VjcmV0LXRva2VuLTEyMw';
const CAMPAIGN = '/v1/networks/net/campaigns/spring';

let api, partner, channel, viewer;
const keys = {};
const as = (role, method, path, body?) => api.request(method, path, { key: keys[role].key, body });

beforeAll(async () => {
  [api, partner] = await Promise.all([startBreakwater({ env: { BREAKWATER_SIGNING_KEY: 'k' } }), startPartner()]);
  // This ad server repeats the session id that it was given, as real ones do in ids and titles.
  partner.on('/vast', ({ query }) => vastOf({ id: 'ad', cpm: 20, more: { title: `for ${query.get('sid')}` } }));
  partner.on('/broken', ({ url }) => `<VAST version="4.2"><${url}`);
  partner.on('/live', (_, response) => response.writeHead(403).end());
  channel = await TestChannel.create(api, {
    hmacKey: SECRET,
    adServers: [
      { id: 'ours', url: `${partner.url}/vast?apikey=${SECRET}&sid=[session.id]&sz=640x480`, timeout: '10s' },
      { id: 'broken', url: `${partner.url}/broken?k=${SECRET}`, headers: { 'x-key': SECRET } },
    ],
    bidders: [{ id: 'dsp', url: `${partner.url}/bid/${TOKEN}` }],
    origin: { hlsUrl: `${partner.url}/live/main.m3u8?hdnts=exp=1~hmac=${SECRET}` },
    schedule: { breaks: [{ timeOffset: 'end', tracking: { breakStart: `${partner.url}/start?t=${SECRET}` } }] },
    justInTimeDeadline: '10s',
  });
  await api.ok('PUT', CAMPAIGN, {
    cpm: 1,
    creatives: [{ duration: '15s', vastTagUrl: `${partner.url}/tag?token=${SECRET}` }],
  });
  for (const role of ['admin', 'encoder', 'reader'])
    keys[role] = await api.ok('POST', '/v1/networks/net/keys', { role });

  viewer = await channel.openSession();
  const adTagParams = [
    { key: 'api_key', value: SECRET },
    { key: 'half', value: 'first' },
  ];
  await channel.announce('b', 3_600_000, { breakParams: { adTagParams } });
  await api.ok('GET', beaconOf(adsIn(await channel.vast(viewer, 'b'))[0], 'impression'));
  await eventually(async () => expect((await channel.report('b')).events.impression).toBe(1));
});
afterAll(() => Promise.all([api.stop(), partner.close()]));

const sampleFor = async (role) => (await as(role, 'GET', `${channel.path}/breaks/b/viewers`)).json.viewers[0].sessionId;

it.each(['reader', 'encoder'])('shows no secret and no session id to the role %s, on any route', async (role) => {
  const { id: eventId } = await api.ok('GET', channel.path);
  const values = { network: 'net', assetKey: channel.assetKey, adBreakId: 'b', id: 'spring', eventId };
  Object.assign(values, { sessionId: await sampleFor(role) });
  const paths = operationsOf(await api.ok('GET', '/openapi.json'))
    .filter(({ method, path, security }) => method === 'GET' && security.length > 0 && !path.endsWith('/events'))
    .map(({ path }) => path.replace(/\{(\w+)\}/g, (_, name) => values[name] ?? 'x'));
  const answers = await Promise.all(paths.map(async (path) => ({ path, ...(await as(role, 'GET', path)) })));
  const feed = await followFeed(api, 'net', { key: keys[role].key, lastId: 0 });
  await eventually(() => expect(feed.text).toContain('"value":"first"'));
  feed.close();

  expect(answers.filter(({ status }) => status === 200).length).toBeGreaterThan(25);
  const leaking = [...answers, { path: 'the feed', text: feed.text }].filter(({ text }) =>
    [SECRET, TOKEN, viewer].some((hidden) => text.includes(hidden)),
  );
  expect(leaking.map(({ path }) => path)).toEqual([]);
});

it('masks the secrets in a URL for a reader, but not for an admin', async () => {
  const urlFor = async (role) => (await as(role, 'GET', channel.path)).json.adServers[0].url;
  expect(await urlFor('reader')).toBe(`${partner.url}/vast?apikey=REDACTED&sid=[session.id]&sz=640x480`);
  expect(await urlFor('admin')).toContain(`apikey=${SECRET}`);
});

it('keeps the secrets of a channel, campaign or break that is sent back masked', async () => {
  for (const [method, path] of [
    ['PUT', channel.path],
    ['PUT', CAMPAIGN],
    ['PATCH', `${channel.adBreaks}/b`],
  ]) {
    const { revision, updateTime, ...before } = await api.ok('GET', path);
    const masked = await as('reader', 'GET', path);
    expect(masked.text).toContain('REDACTED');
    expect(await api.ok(method, path, masked.json)).toMatchObject(before);
  }
});

it('refuses a masked value when there is no stored secret to restore', async () => {
  const { json } = await as('reader', 'GET', channel.path);
  const copy = await as('admin', 'PUT', `${channel.path}-copy`, json);
  expect(copy.status).toBe(400);
  expect(copy.json.error.message).toContain('adServers[0].url: holds');
});

it('gives a reader a handle that explains a viewer, and cannot act as one', async () => {
  const handle = await sampleFor('reader');
  const explanation = await as('reader', 'GET', `/v1/sessions/${handle}/breaks/b/explanation`);
  expect(explanation.json).toMatchObject({ sessionId: handle, pod: [{ sourceId: 'ours' }] });
  expect(explanation.json.candidates[0].title).toBe(`for ${handle}`);
  expect((await as('reader', 'GET', `${channel.path}/hls/sessions/${handle}/pods`)).status).toBe(200);
  for (const [method, path] of [
    ['GET', '/breaks/b/vast'],
    ['GET', '/vmap'],
    ['POST', '/heartbeat'],
    ['DELETE', ''],
  ]) {
    expect((await as('reader', method, `/v1/sessions/${handle}${path}`)).status).toBe(404);
  }
  const forged = `${handle.slice(0, 20)}${handle[20] === 'A' ? 'B' : 'A'}${handle.slice(21)}`;
  expect((await as('reader', 'GET', `/v1/sessions/${forged}/breaks/b/explanation`)).status).toBe(404);
  expect(await sampleFor('admin')).toBe(viewer);
});

it("shows a network's keys the metrics of its own partners only, and the installation's key those of all", async () => {
  const adServers = ['theirs', 'ours'].map((id) => ({ id, url: `${partner.url}/vast`, timeout: '10s' }));
  await api.ok('PUT', '/v1/networks/rival/channels/c', { adServers, justInTimeDeadline: '10s' });
  await api.ok('GET', '/v1/networks/rival/channels/c/vast');
  const calls = (count) => `breakwater_source_calls_total{kind="adServer",source="ours",outcome="ok"} ${count}\n`;
  for (const role of ['reader', 'admin']) {
    const { text } = await as(role, 'GET', '/metrics');
    expect(text).toContain(calls(1));
    expect(text).toContain('breakwater_source_latency_seconds_count{kind="adServer",source="ours"} 1\n');
    expect(text).not.toMatch(/theirs|rival/);
  }
  const { text } = await api.request('GET', '/metrics');
  expect(text).toContain(calls(2));
  expect(text).toContain('source="theirs"');
});

it('warns of a key that is easy to guess, without showing it', async () => {
  await eventually(() => expect(api.output).toMatch(/"warn".*BREAKWATER_SIGNING_KEY\) is easy to guess/));
  expect(api.output).toMatch(/"warn".*hmacKey is easy to guess/);
  expect(api.output).not.toMatch(new RegExp(`BREAKWATER_ADMIN_KEY|${SECRET}`));
});

it.each([
  [['keys', 'create', '--network', 'net', '--role', 'boss'], '--role'],
  [['keys', 'list', '--network', 'two words'], '--network'],
  [['recount', '--network', 'net', '--from', 'yesterday'], '--from'],
  [['serve', '--port', 'abc'], '--port'],
  [['serve', '--port', '70000'], '--port'],
  [['serve', '--host', 'http://127.0.0.1:80'], '--host'],
  [['serve', '--demo', '--demand', 'odd'], '--demand'],
  [['serve', '--only', 'nothing'], '--only'],
])('exits with 2 for %j, and names the flag', async (words, flag) => {
  const env = { BREAKWATER_PUBLIC_URL: api.url, BREAKWATER_ADMIN_KEY: api.adminKey };
  const { code, stderr } = await runBreakwater(words, { env });
  expect(code).toBe(2);
  expect(stderr).toMatch(new RegExp(`^breakwater: ${flag}: [^\n]+\n$`));
});
