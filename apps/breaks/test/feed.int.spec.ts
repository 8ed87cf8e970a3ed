import { type Breakwater, startBreakwater } from '../../../test/support/breakwater';
import { eventually } from '../../../test/support/wait';
import { followFeed } from './feed-client';
import { cueOut, newChannel } from './fixtures';
import { runSql } from './run-sql';

let api: Breakwater;
beforeAll(async () => void (api = await startBreakwater()));
afterAll(() => api.stop());

it('shows each change of a break, and nothing from other networks', async () => {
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

/** Makes 20 events in a network: four channels are created at once, and then four breaks on each. */
async function writeTwentyEvents(network: string) {
  const channels = await Promise.all([1, 2, 3, 4].map(() => newChannel(api, {}, network)));
  await Promise.all(channels.flatMap((channel) => [1, 2, 3, 4].map((n) => channel.announce(`b${n}`))));
}

it('numbers events without gaps under concurrent writers', async () => {
  const feed = await followFeed(api, 'busy');
  await writeTwentyEvents('busy');
  await eventually(() => expect(feed.events()).toHaveLength(20));
  expect(feed.events().map(({ id }) => id)).toEqual([...Array(20).keys()].map((n) => n + 1));
  feed.close();
});

it('resumes after the id that a client gives', async () => {
  const live = await followFeed(api, 'resumed');
  await writeTwentyEvents('resumed');
  const resumed = await followFeed(api, 'resumed', { lastId: 5 });
  await eventually(() => {
    expect(live.events()).toHaveLength(20);
    expect(resumed.events()).toHaveLength(15);
  });
  expect(resumed.events()).toEqual(live.events().slice(5));
  for (const feed of [live, resumed]) feed.close();
});

it('sends a reset to a client whose id has been pruned, or was never given out', async () => {
  await writeTwentyEvents('pruned');
  await runSql(api, "DELETE FROM feed_events WHERE network = 'pruned' AND id < 10");
  for (const lastId of [5, 999]) {
    const feed = await followFeed(api, 'pruned', { lastId });
    await eventually(() => expect(feed.events()).toEqual([{ id: 20, type: 'reset', data: {} }]));
    feed.close();
  }
});

it('limits the connections of a key, and ends those of a revoked one', async () => {
  const { id, key } = await api.ok('POST', '/v1/networks/many/keys', { role: 'reader' });
  const feeds = await Promise.all([...Array(101)].map(() => followFeed(api, 'many', { key })));
  expect(feeds.filter(({ status }) => status === 429)).toHaveLength(1);
  await api.ok('DELETE', `/v1/networks/many/keys/${id}`);
  expect(new Set(await Promise.all(feeds.map(({ ended }) => ended)))).toEqual(new Set(['ended']));
});
