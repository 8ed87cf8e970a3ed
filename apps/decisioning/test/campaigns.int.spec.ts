import { randomBytes } from 'node:crypto';
import { linearOf } from '#formats/vast';
import { adsIn, beaconOf, titlesIn, vastOf } from '../../../test/support/ads';
import { startBreakwater } from '../../../test/support/breakwater';
import { describeWithKafka } from '../../../test/support/kafka';
import { startPartner } from '../../../test/support/loopback';
import { cueOf, TestChannel } from '../../../test/support/test-channel';
import { eventually } from '../../../test/support/wait';

let breakwater, partner;

beforeAll(async () => {
  [breakwater, partner] = await Promise.all([startBreakwater(), startPartner()]);
});
afterAll(() => Promise.all([breakwater?.stop(), partner.close()]));

const CAMPAIGNS = '/v1/networks/net/campaigns';
const HOUR_MS = 3_600_000;
const inMs = (ms) => new Date(Date.now() + ms).toISOString();
const media = (title, duration = '30s') => ({ title, duration, url: `https://cdn.example/${title}.mp4` });

/** A channel of its own, and campaigns that run on no other. */
async function setUp(settings = {}, api = breakwater) {
  const channel = await TestChannel.create(api, { justInTimeDeadline: '10s', ...settings });
  const add = async (title, { targeting = {}, ...fields } = {}) => {
    const body = { creatives: [media(title)], ...fields, targeting: { channels: channel.assetKey, ...targeting } };
    const { id } = await api.ok('POST', CAMPAIGNS, body);
    const path = `${CAMPAIGNS}/${id}`;
    const untilSpend = (wanted) =>
      eventually(async () => expect((await api.ok('GET', path)).delivery).toMatchObject(wanted));
    return { id, path, untilSpend };
  };
  const tag = async (query = '') => (await api.request('GET', `${channel.path}/vast?${query}`, { key: null })).text;
  const reasonFor = async ({ id }, session, adBreakId) =>
    (await channel.explanation(session, adBreakId)).candidates.find(({ sourceId }) => sourceId === id)?.reason;
  return { channel, add, tag, reasonFor };
}

describe('the campaign routes', () => {
  const collection = () => `/v1/networks/n${randomBytes(4).toString('hex')}/campaigns`;

  it('create, read back, replace, patch and delete', async () => {
    const campaigns = collection();
    const path = `${campaigns}/spring`;
    const body = { id: 'spring', name: 'Spring', cpm: 25, goal: 10, creative: media('a') };
    const created = await breakwater.request('POST', campaigns, { body });
    expect(created).toMatchObject({
      status: 201,
      json: { id: 'spring', displayName: 'Spring', state: 'active', delivery: { impressions: 0, available: 10 } },
    });
    expect((await breakwater.request('POST', campaigns, { body })).status).toBe(409);
    expect(await breakwater.ok('PUT', path, { ...created.json, cpm: 30 })).toMatchObject({ cpm: 30, revision: 2 });

    const patched = await breakwater.ok('PATCH', path, { paused: true, impressionGoal: null });
    expect(patched).toMatchObject({ state: 'paused', cpm: 30, creatives: created.json.creatives });
    expect(patched).not.toHaveProperty('impressionGoal');
    for (const bad of [{ cpm: -1 }, { colour: 'red' }, { id: 'other' }]) {
      expect((await breakwater.request('PATCH', path, { body: bad })).status).toBe(400);
    }
    expect(await breakwater.ok('GET', path)).toEqual(patched);

    await breakwater.ok('DELETE', path);
    for (const method of ['GET', 'PATCH', 'DELETE']) expect((await breakwater.request(method, path)).status).toBe(404);
  });

  it('list in pages, and only their own network', async () => {
    const campaigns = collection();
    for (const id of ['c', 'a', 'b']) await breakwater.ok('PUT', `${campaigns}/${id}`, { creatives: [media(id)] });
    const first = await breakwater.ok('GET', `${campaigns}?pageSize=2`);
    const second = await breakwater.ok('GET', `${campaigns}?pageSize=2&pageToken=${first.nextPageToken}`);
    expect([...first.campaigns, ...second.campaigns].map(({ id }) => id)).toEqual(['c', 'a', 'b']);
    expect(second.nextPageToken).toBeUndefined();
    expect(await breakwater.ok('GET', collection())).toEqual({ campaigns: [] });
  });
});

describe('a campaign', () => {
  it.concurrent(
    'ranks by priority, then price, with house ads last and free of floors; a change counts at once',
    async () => {
      partner.on('/rank', () => vastOf({ id: 'server', seconds: 30, cpm: 20 }));
      const { add, tag } = await setUp({
        floorCpm: 5,
        adServers: [{ id: 's', url: `${partner.url}/rank`, timeout: '10s', priority: -100 }],
      });
      await add('house', { kind: 'house', priority: 100 });
      await add('cheap', { cpm: 1, priority: 100 });
      await add('rich', { cpm: 50 });
      const sponsor = await add('sponsor', { cpm: 6, priority: 1 });
      expect(titlesIn(await tag('duration=150s'))).toEqual(['sponsor', 'rich', 'server', 'house']);
      await breakwater.ok('PATCH', sponsor.path, { paused: true });
      expect(titlesIn(await tag())).toEqual(['rich']);
    },
  );

  it.concurrent('takes only the place in the pod that it was sold', async () => {
    const { add, tag } = await setUp();
    await add('closer', { cpm: 30, podPosition: 'last' });
    await add('free', { cpm: 20 });
    await add('opener', { cpm: 10, podPosition: 'First' });
    await add('outbid', { cpm: 5, podPosition: 'first' });
    expect(titlesIn(await tag('duration=120s'))).toEqual(['opener', 'free', 'closer']);
  });

  it.concurrent("in another currency waits for a rate, and then competes and earns in the channel's", async () => {
    const { channel, add, reasonFor } = await setUp();
    await add('dollars', { cpm: 24 });
    const pounds = await add('pounds', { cpm: 20, currency: 'GBP' });
    await channel.announce('b', HOUR_MS);
    const early = await channel.openSession();
    expect(titlesIn(await channel.vast(early, 'b'))).toEqual(['dollars']);
    expect(await reasonFor(pounds, early, 'b')).toBe('currency');

    await breakwater.ok('PUT', '/v1/networks/net/exchange/rates', { base: 'USD', rates: { GBP: 0.8 } });
    const ad = await eventually(async () => {
      const [first] = adsIn(await channel.vast(await channel.openSession(), 'b'));
      expect(first.title).toBe('pounds');
      return first;
    });
    await breakwater.ok('GET', beaconOf(ad, 'impression'));
    expect(await channel.report('b')).toMatchObject({ currency: 'USD', revenueMicros: 25_000 });
  });

  it.concurrent('tops up a break that turns out longer, unless it has to be reserved', async () => {
    const { channel, add } = await setUp({ prefetch: { margin: '0s' } });
    await add('winner', { cpm: 30 });
    await add('limited', { cpm: 20, impressionGoal: 100 });
    await add('spare', { cpm: 10 });
    const viewer = await channel.openSession();
    await channel.announce('b', 1_000);
    await channel.untilDecided('b', 1);
    await channel.cue(cueOf(90));
    await eventually(async () =>
      expect((await breakwater.ok('GET', `${channel.adBreaks}/b`)).servedBreak).toBeDefined(),
    );
    expect(titlesIn(await channel.vast(viewer, 'b'))).toEqual(['winner', 'spare']);
  });

  it.concurrent('has one ad in a pod, whereas a house campaign may fill the rest', async () => {
    const { add, tag } = await setUp();
    await add('paid', { cpm: 9, creatives: [media('paid'), media('paid2')] });
    await add('promo', { kind: 'house', creatives: [media('promo'), media('promo2')] });
    const titles = titlesIn(await tag('duration=120s'));
    expect(titles.map((title) => title.replace('2', ''))).toEqual(['paid', 'promo', 'promo']);
  });

  it.concurrent("is targeted by the break's cust_params over the session's, and each miss is explained", async () => {
    const { channel, add, reasonFor } = await setUp();
    const misses = {
      targeting: await add('blue', { cpm: 90, targeting: { custParams: { team: 'blue' } } }),
      flight: await add('over', { cpm: 90, endTime: inMs(HOUR_MS / 2) }),
      currency: await add('yen', { cpm: 90, currency: 'JPY' }),
    };
    const targeting = { custParams: { team: ['red'], tier: 'gold' }, deviceTypes: ['ctv'], countries: ['GBR'] };
    await add('red', { cpm: 10, startTime: inMs(HOUR_MS / 2), targeting });
    await channel.announce('later', HOUR_MS, {
      breakParams: { adTagParams: [{ key: 'cust_params', value: 'team=Red' }] },
    });

    const params = { cust_params: 'team=blue&tier=silver,gold' };
    const session = await channel.openSession({ params, device: { type: 'ctv', country: 'gb' } });
    expect(titlesIn(await channel.vast(session, 'later'))).toEqual(['red']);
    for (const [reason, campaign] of Object.entries(misses))
      expect(await reasonFor(campaign, session, 'later')).toBe(reason);
    const abroad = await channel.openSession({ params, device: { type: 'ctv', country: 'FR' } });
    expect(titlesIn(await channel.vast(abroad, 'later'))).toEqual([]);
  });

  it.concurrent("calls its tag with the viewer's nonce and consent, and only when it could win", async () => {
    partner.on('/tag', ({ path }) => vastOf({ id: path.slice(5), seconds: 30 }));
    const { add, tag } = await setUp();
    const tagged = (name) => [
      { vastTagUrl: `${partner.url}/tag/${name}?d=[BREAKMAXDURATION]`, trackers: { start: 'https://own.example/s' } },
    ];
    await add('media', { cpm: 10 });
    await add('low', { cpm: 5, creatives: tagged('low') });
    await add('high', { cpm: 15, creatives: tagged('high') });
    const ads = adsIn(await tag('givn=nonce&us_privacy=1YNN'));
    expect(ads.map(({ title }) => title)).toEqual(['high']);
    expect(linearOf(ads[0]).tracking).toContainEqual({ event: 'start', url: 'https://own.example/s' });
    expect(partner.calls('/tag').map(({ path, query }) => `${path}?${query}`)).toEqual([
      '/tag/high?d=30&givn=nonce&us_privacy=1YNN',
    ]);
  });

  it.concurrent('fills the break for viewers whom a rate cap keeps from demand', async () => {
    partner.on('/capped', () => vastOf({ id: 'server', seconds: 30, cpm: 99 }));
    const adServers = [{ id: 's', url: `${partner.url}/capped`, maxQps: 1 }];
    const { add, tag } = await setUp({ adServers, justInTimeDeadline: '1s' });
    await add('direct', { cpm: 5, impressionGoal: 3 });
    await add('house', { kind: 'house' });
    const titles = (await Promise.all(Array.from({ length: 30 }, () => tag()))).flatMap(titlesIn);
    expect(titles).toHaveLength(30);
    expect(titles.filter((title) => title === 'direct')).toHaveLength(3);
    expect(titles).toContain('house');
  });

  it.concurrent('is only reserved by prefetch, spent by an impression, and released by a cancellation', async () => {
    const { channel, add, reasonFor } = await setUp();
    const goal = await add('goal', { cpm: 20, impressionGoal: 5 });
    await add('next', { cpm: 1 });
    const sessions = await channel.openSessions(12);
    await channel.announce('one', 4_000);
    await channel.untilDecided('one', 12);
    const pods = await Promise.all(sessions.map(async (session) => adsIn(await channel.vast(session, 'one'))[0]));
    expect(pods.map(({ title }) => title).sort()).toEqual([...Array(5).fill('goal'), ...Array(7).fill('next')]);
    expect(await reasonFor(goal, sessions[pods.findIndex(({ title }) => title === 'next')], 'one')).toBe(
      'goal_reached',
    );
    await goal.untilSpend({ impressions: 0, reserved: 5, available: 0, revenueMicros: 0 });

    await breakwater.ok('DELETE', `${channel.adBreaks}/one`);
    await goal.untilSpend({ impressions: 0, reserved: 0, available: 5 });

    await channel.announce('two', HOUR_MS);
    const [ad] = await eventually(async () => {
      const ads = adsIn(await channel.vast(await channel.openSession(), 'two'));
      expect(ads[0].title).toBe('goal');
      return ads;
    });
    for (let times = 0; times < 2; times++) await breakwater.request('GET', beaconOf(ad, 'impression'));
    await goal.untilSpend({ impressions: 1, reserved: 0, available: 4, revenueMicros: 20_000 });
  });

  it.concurrent('is paced evenly by the time at which each break airs', async () => {
    const { channel, add, reasonFor } = await setUp();
    const paced = await add('paced', {
      cpm: 5,
      impressionGoal: 10,
      startTime: inMs(-60_000),
      endTime: inMs(4 * HOUR_MS),
    });
    const sessions = await channel.openSessions(8);
    const countIn = async (name, ms) => {
      await channel.announce(name, ms);
      return (await Promise.all(sessions.map((session) => channel.vast(session, name)))).flatMap(titlesIn).length;
    };
    expect(await countIn('early', HOUR_MS / 6)).toBe(1);
    expect(await countIn('half', 2 * HOUR_MS)).toBe(5);
    expect(await Promise.all(sessions.map((session) => reasonFor(paced, session, 'half')))).toContain('pacing');
  });

  it.concurrent('keeps its frequency cap over breaks that are decided at once, before any has aired', async () => {
    const { channel, add, reasonFor } = await setUp();
    const capped = await add('capped', { cpm: 5, frequencyCap: { impressions: 2, per: '1h' } });
    const session = await channel.openSession();
    const names = ['a', 'b', 'c', 'd'];
    for (const [index, name] of names.entries()) await channel.announce(name, (10 + index) * 60_000);
    await Promise.all(names.map((name) => channel.vast(session, name)));
    const reasons = await Promise.all(names.map((name) => reasonFor(capped, session, name)));
    expect(reasons.sort()).toEqual(['frequency_cap', 'frequency_cap', 'won', 'won']);
    await channel.announce('tonight', 3 * HOUR_MS);
    expect(titlesIn(await channel.vast(session, 'tonight'))).toEqual(['capped']);
  });

  it.concurrent('caps a device across sessions only with consent, and forgets an erased viewer', async () => {
    const { channel, add, tag } = await setUp();
    const capped = await add('capped', { cpm: 5, frequencyCap: { impressions: 1 } });
    const session = await channel.openSession({ device: { ifa: 'ABC' } });
    const [ad] = adsIn(await channel.vast(session, 'roll:preroll'));
    await breakwater.request('GET', beaconOf(ad, 'impression'));
    await capped.untilSpend({ impressions: 1, reserved: 0 });

    expect(titlesIn(await tag('ifa=abc'))).toEqual([]);
    expect(titlesIn(await tag('ifa=abc&lmt=1'))).toEqual(['capped']);
    await breakwater.ok('DELETE', `/v1/sessions/${session}/data`);
    await eventually(async () => expect(titlesIn(await tag('ifa=abc'))).toEqual(['capped']));
  });
});

describeWithKafka('two replicas of decisioning', () => {
  it('share one goal, cancel the reservations that lost a race, and both follow a change', async () => {
    const cluster = await startBreakwater({ mode: 'cluster', services: ['breaks', 'decisioning', 'decisioning'] });
    try {
      const { channel, add } = await setUp({}, cluster);
      const goal = await add('goal', { cpm: 20, impressionGoal: 100 });
      const sessions = await channel.openSessions(200);
      const replicas = [0, 1].map((index) => cluster.processOf('decisioning', index).url);
      const titlesFrom = async (url) => titlesIn((await cluster.request('GET', url)).text);
      const askBoth = (session, name) =>
        Promise.all(replicas.map((url) => titlesFrom(`${url}/v1/sessions/${session}/breaks/${name}/vast`)));

      await channel.announce('raced', HOUR_MS);
      await Promise.all(sessions.slice(0, 30).map((session) => askBoth(session, 'raced')));
      await goal.untilSpend({ reserved: 30 });

      await channel.announce('prefetched', 4_000);
      await goal.untilSpend({ reserved: 100 });
      await eventually(async () => {
        await Promise.all(sessions.map((session) => channel.explanation(session, 'prefetched')));
      });
      const pods = await Promise.all(sessions.map((session) => channel.vast(session, 'prefetched')));
      expect(pods.flatMap(titlesIn)).toHaveLength(70);
      await goal.untilSpend({ reserved: 100 });

      await cluster.ok('PATCH', goal.path, { impressionGoal: null, creatives: [media('changed')] });
      for (const url of replicas) {
        await eventually(async () => expect(await titlesFrom(`${url}${channel.path}/vast`)).toEqual(['changed']));
      }
    } finally {
      await cluster.stop();
    }
  });
});
