import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Client } from 'pg';
import { type Breakwater, startBreakwater } from '../../../test/support/breakwater';
import { runBreakwater } from '../../../test/support/command';
import { freePort } from '../../../test/support/loopback';
import { eventually } from '../../../test/support/wait';
import { followFeed } from './feed-client';
import { cueOut, inSeconds, newChannel } from './fixtures';

const folder = mkdtempSync(join(tmpdir(), 'breakwater-config-'));
const configFile = join(folder, 'channels.yaml');
let api: Breakwater;

beforeAll(async () => {
  writeFileSync(configFile, 'channels:\n  - network: 6062\n    assetKey: final\n    hmacKey: hush\n    floorCpm: 2\n');
  api = await startBreakwater({ env: { BREAKWATER_CONFIG: configFile } });
});
afterAll(async () => {
  await api.stop();
  rmSync(folder, { recursive: true });
});

async function sql(text: string, values: unknown[] = []) {
  const client = new Client(api.databaseUrl);
  await client.connect();
  return (await client.query(text, values).finally(() => client.end())).rows;
}

const newKey = (network, role) => api.ok('POST', `/v1/networks/${network}/keys`, { role, name: `the ${role}` });

describe('channels', () => {
  it('takes back a channel that was read, keeping its secrets and its revision', async () => {
    const adServers = [{ id: 'a', url: 'https://ads.example/vast', headers: { 'x-token': 'hidden-header' } }];
    const channel = await newChannel(api, { hmacKey: 'hidden-key', adServers });
    const read = await api.request('GET', channel.path);
    expect(read.text).not.toContain('hidden');
    expect(await api.ok('PUT', channel.path, read.json)).toEqual(read.json);
    expect(await api.ok('PUT', channel.path, { ...read.json, floorCpm: 3 })).toMatchObject({
      revision: 2,
      hmacKeySet: true,
    });
    expect((await api.request('PUT', channel.path, { body: { florCpm: 3 } })).json.error.message).toContain('florCpm');
  });

  it('makes one channel of concurrent PUTs, and keeps custom asset keys unique', async () => {
    const put = (assetKey) =>
      api.request('PUT', `/v1/networks/race/channels/${assetKey}`, { body: { customAssetKey: 'one' } });
    expect((await Promise.all([put('a'), put('a'), put('a')])).map(({ status }) => status)).toEqual([200, 200, 200]);
    expect((await put('b')).status).toBe(409);
    await api.ok('PUT', '/v1/networks/race/channels/c', {});
    const page = await api.ok('GET', '/v1/networks/race/channels?pageSize=1');
    expect(page.channels).toMatchObject([{ assetKey: 'a', revision: 1 }]);
    expect(await api.ok('GET', `/v1/networks/race/channels?pageToken=${page.nextPageToken}`)).toMatchObject({
      channels: [{ assetKey: 'c' }],
    });
  });

  it('deletes pending breaks with their channel, whose name then starts afresh', async () => {
    const channel = await newChannel(api, {}, 'gone');
    await channel.announce('b');
    const feed = await followFeed(api, 'gone');
    await api.ok('DELETE', channel.path);
    await eventually(() =>
      expect(feed.events().map(({ data }) => data)).toMatchObject([{ deleted: true }, { state: 'DELETED' }]),
    );
    feed.close();
    expect((await api.request('GET', channel.adBreaks)).status).toBe(404);
    await api.ok('PUT', channel.path, {});
    expect(await channel.breaks()).toEqual([]);
  });
});

it('stops at 500 pending breaks, and at 300 unannounced ones in a minute', async () => {
  const fill = ({ id }, count, state, origin, detectedAt) =>
    sql(
      `INSERT INTO ad_breaks (channel_id, ad_break_id, state, origin, detected_at, start_at, end_at, expected_duration_ms)
       SELECT $1, n, $3, $4, $5, $5, $5, 1 FROM generate_series(1, $2::int) AS n`,
      [id, count, state, origin, detectedAt],
    );
  const [planned, flooded] = [await newChannel(api), await newChannel(api)];
  await fill(planned, 499, 'DECISIONED', 'api', null);
  await planned.announce('last');
  await expect(planned.announce('over')).rejects.toThrow('at most 500 pending breaks');

  await fill(flooded, 299, 'COMPLETE', 'cue', new Date());
  for (const id of [1, 2]) await flooded.cue(cueOut(id, 30));
  expect((await flooded.breaks()).at(-1).servedBreak.scte35CueOut).toBe(cueOut(1, 30));
});

describe('keys', () => {
  it('holds each key to its role and network, stores only a hash, and audits its changes', async () => {
    const channel = await newChannel(api, {}, 'roles');
    const [reader, encoder, supply] = [
      await newKey('roles', 'reader'),
      await newKey('roles', 'encoder'),
      await newKey('roles', 'supply'),
    ];
    const status = async ({ key }, method, path, body?) => (await api.request(method, path, { key, body })).status;
    const notice = { expectedDuration: '30s', expectedStartTime: inSeconds(3_600) };

    expect(await status(reader, 'GET', channel.adBreaks)).toBe(200);
    expect(await status(reader, 'POST', channel.adBreaks, notice)).toBe(403);
    expect(await status(encoder, 'POST', `${channel.adBreaks}?adBreakId=b`, notice)).toBe(200);
    expect(await status(encoder, 'PATCH', `${channel.adBreaks}/b`, { expectedDuration: '9s' })).toBe(200);
    expect(await status(encoder, 'PUT', channel.path, {})).toBe(403);
    expect(await status(encoder, 'GET', '/v1/networks/6062/channels/final')).toBe(403);
    expect((await api.request('GET', '/v1/whoami', supply)).json).toMatchObject({ role: 'supply', network: 'roles' });
    expect((await api.request('GET', '/v1/networks', reader)).json).toEqual({
      networks: [{ network: 'roles', channels: 1 }],
    });
    expect(
      JSON.stringify([await sql('SELECT * FROM api_keys'), await api.ok('GET', '/v1/networks/roles/keys')]),
    ).not.toContain(reader.key);

    expect((await api.request('DELETE', `/v1/networks/6062/keys/${reader.id}`)).status).toBe(404);
    await api.ok('DELETE', `/v1/networks/roles/keys/${reader.id}`);
    expect((await api.ok('GET', '/v1/networks/roles/audit?pageSize=3')).entries).toMatchObject([
      { action: 'key.revoked', keyId: 'root', resource: `keys/${reader.id}` },
      { action: 'break.updated', keyName: 'the encoder', fields: ['expectedDuration'] },
      { action: 'break.created', keyId: encoder.id },
    ]);
    await eventually(async () => expect(await status(reader, 'GET', channel.adBreaks)).toBe(401));
  });

  it('creates, lists and revokes from the command line', async () => {
    const env = { BREAKWATER_ADMIN_KEY: api.adminKey, BREAKWATER_PUBLIC_URL: api.url };
    const keys = (...args: string[]) => runBreakwater(['keys', ...args, '--network', 'cli'], { env });
    const key = (await keys('create', '--role', 'Admin', '--name', 'Desk')).stdout.trim();
    const { stdout } = await keys('list', '--key', key);
    expect(stdout).toMatch(/^key_\w+ +admin +\S+ +Desk\n$/);
    await newKey('cli', 'forecast');
    const dateColumns = (await keys('list')).stdout.match(/^.*(?=\d{4}-\d\d-\d\d)/gm).map(({ length }) => length);
    expect(dateColumns).toEqual([dateColumns[0], dateColumns[0]]);
    expect((await keys('revoke', stdout.split(' ')[0])).code).toBe(0);
    expect(await keys('revoke', 'key_0')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('has no key with this id'),
    });
    expect((await keys('list', '--url', `http://127.0.0.1:${await freePort()}`)).stderr).toContain('ECONNREFUSED');
  });
});

describe('the live feed', () => {
  it("shows a break's life, and only its own network's", async () => {
    const feed = await followFeed(api, 'life');
    await newChannel(api, {}, 'elsewhere');
    const channel = await newChannel(api, {}, 'life');
    await channel.announce('b');
    await channel.cue(cueOut(7, 30));
    await eventually(() =>
      expect(feed.events()).toMatchObject([
        { id: 1, type: 'channel.changed', data: { assetKey: channel.assetKey } },
        { id: 2, type: 'break.changed', data: { breakState: 'BREAK_STATE_DECISIONED', expectedDuration: '30s' } },
        { id: 3, type: 'cue.detected', data: { eventId: 7, result: 'matched', adBreakId: 'b' } },
        { id: 4, type: 'break.changed', data: { state: 'COMPLETE', servedBreak: { detectedDuration: '30s' } } },
      ]),
    );
    feed.close();
  });

  it('has no gaps under concurrent writers, resumes, and says when it cannot', async () => {
    const live = await followFeed(api, 'busy');
    const channels = await Promise.all([1, 2, 3, 4].map(() => newChannel(api, {}, 'busy')));
    await Promise.all(channels.flatMap((channel) => [1, 2, 3, 4].map((n) => channel.announce(`b${n}`))));
    const resumed = await followFeed(api, 'busy', { lastId: 5 });
    await eventually(() => expect([live.events().length, resumed.events().length]).toEqual([20, 15]));
    expect(live.events().map(({ id }) => id)).toEqual([...Array(20).keys()].map((n) => n + 1));
    expect(resumed.events()).toEqual(live.events().slice(5));

    await sql("DELETE FROM feed_events WHERE network = 'busy' AND id < 10");
    const lost = [await followFeed(api, 'busy', { lastId: 5 }), await followFeed(api, 'busy', { lastId: 999 })];
    for (const feed of lost)
      await eventually(() => expect(feed.events()).toEqual([{ id: 20, type: 'reset', data: {} }]));
    for (const feed of [live, resumed, ...lost]) feed.close();
  });

  it('limits the connections of a key, and ends those of a revoked one', async () => {
    const { id, key } = await newKey('many', 'reader');
    const feeds = await Promise.all([...Array(101)].map(() => followFeed(api, 'many', { key })));
    expect(feeds.filter(({ status }) => status === 429)).toHaveLength(1);
    await api.ok('DELETE', `/v1/networks/many/keys/${id}`);
    expect(new Set(await Promise.all(feeds.map(({ ended }) => ended)))).toEqual(new Set(['ended']));
  });
});

it('ends feeds when it stops, and at the next start catches up, prunes the feed and leaves configured channels as they are', async () => {
  const channel = await newChannel(api);
  await channel.announce('b', { expectedStartTime: inSeconds(62) });
  const feed = await followFeed(api, 'tv');
  const [product] = api.processes;
  expect(await product!.kill('SIGTERM')).toBe(0);
  expect(await feed.ended).toBe('ended');

  const ages = "SELECT DISTINCT at > now() - interval '1 day' AS fresh FROM feed_events ORDER BY 1";
  await sql("UPDATE feed_events SET at = at - interval '25 hours' WHERE id = 1");
  expect(await sql(ages)).toEqual([{ fresh: false }, { fresh: true }]);

  await product!.start();
  await eventually(async () => expect(await sql(ages)).toEqual([{ fresh: true }]));
  await eventually(async () => expect((await channel.get('b')).state).toBe('DECISIONED'));
  expect(await api.ok('GET', '/v1/networks/6062/channels/final')).toMatchObject({
    revision: 1,
    floorCpm: 2,
    hmacKeySet: true,
  });
  expect((await api.ok('GET', '/v1/networks/6062/audit')).entries).toMatchObject([{ keyId: 'config' }]);
});
