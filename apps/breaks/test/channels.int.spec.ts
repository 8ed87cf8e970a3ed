import { type Breakwater, startBreakwater } from '../../../test/support/breakwater';
import { eventually } from '../../../test/support/wait';
import { followFeed } from './feed-client';
import { newChannel } from './fixtures';

let api: Breakwater;
beforeAll(async () => void (api = await startBreakwater()));
afterAll(() => api.stop());

it('accepts a PUT of a channel as it was read, keeps its secrets, and makes a revision only for a change', async () => {
  const adServers = [{ id: 'a', url: 'https://ads.example/vast', headers: { 'x-token': 'hidden-header' } }];
  const channel = await newChannel(api, { hmacKey: 'hidden-key', adServers });
  const read = await api.request('GET', channel.path);
  expect(read.text).not.toContain('hidden');
  expect(await api.ok('PUT', channel.path, read.json)).toEqual(read.json);
  expect(await api.ok('PUT', channel.path, { ...read.json, floorCpm: 3 })).toMatchObject({
    revision: 2,
    hmacKeySet: true,
  });
});

it('refuses a misspelt setting, and names it', async () => {
  const channel = await newChannel(api);
  expect((await api.request('PUT', channel.path, { body: { florCpm: 3 } })).json.error.message).toContain('florCpm');
});

it('makes one channel of concurrent PUTs, and keeps custom asset keys unique', async () => {
  const put = (assetKey) =>
    api.request('PUT', `/v1/networks/race/channels/${assetKey}`, { body: { customAssetKey: 'one' } });
  expect((await Promise.all([put('a'), put('a'), put('a')])).map(({ status }) => status)).toEqual([200, 200, 200]);
  expect((await put('b')).status).toBe(409);
  expect((await api.ok('GET', '/v1/networks/race/channels')).channels).toMatchObject([{ assetKey: 'a', revision: 1 }]);
});

it('lists channels in pages, oldest first', async () => {
  for (const assetKey of ['a', 'c']) await api.ok('PUT', `/v1/networks/paged/channels/${assetKey}`, {});
  const page = await api.ok('GET', '/v1/networks/paged/channels?pageSize=1');
  expect(page.channels).toMatchObject([{ assetKey: 'a' }]);
  expect(await api.ok('GET', `/v1/networks/paged/channels?pageToken=${page.nextPageToken}`)).toMatchObject({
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
