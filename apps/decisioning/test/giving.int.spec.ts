import { setTimeout as sleep } from 'node:timers/promises';
import { Client } from 'pg';
import { adsIn, beaconOf, titlesIn, vastOf } from '../../../test/support/ads';
import { startBreakwater } from '../../../test/support/breakwater';
import { startPartner } from '../../../test/support/loopback';
import { cueOf, TestChannel } from '../../../test/support/test-channel';
import { eventually } from '../../../test/support/wait';

let breakwater, partner;
beforeAll(async () => {
  [breakwater, partner] = await Promise.all([startBreakwater(), startPartner()]);
});
afterAll(() => Promise.all([breakwater.stop(), partner.close()]));

let sources = 0;
function source(answer, settings = {}) {
  const path = `/source-${++sources}/`;
  partner.on(path, answer);
  const own = { id: `s${sources}`, url: partner.url + path, timeout: '10s', ...settings };
  return Object.defineProperty(own, 'calls', { value: () => partner.calls(path) });
}
const adServer = (...ads) => source(() => vastOf(...ads), { cpm: 10 });

/** `bidsFor` is given the number of the call, from 1. The bid notices of a bid go to `/notice/<its name>/<kind>`. */
function bidder(bidsFor) {
  const own = source(({ body }) => {
    const { id, imp } = JSON.parse(body);
    const bid = bidsFor(own.calls().length).map(({ name, seconds = 30, price = 50, exp }) => {
      const notice = (kind) => `${partner.url}/notice/${name}/${kind}?loss=\${AUCTION_LOSS}`;
      const adm = vastOf({ id: name, seconds });
      return { id: name, crid: name, impid: imp[0].id, price, exp, adm, burl: notice('bill'), lurl: notice('loss') };
    });
    return bid.length > 0 ? { id, seatbid: [{ bid }] } : undefined;
  });
  return own;
}
const bidNotices = (name) => partner.calls(`/notice/${name}/`).map(({ url }) => url.split('/').at(-1));

/** A channel on which each viewer has a prefetched pod for the 30 s break `b`, which is due now unless it is `untimed`. */
async function prefetched(settings, { viewers = 1, untimed = false, before = (_channel) => undefined } = {}) {
  const channel = await TestChannel.create(breakwater, { justInTimeDeadline: '10s', ...settings });
  await before(channel);
  const sessions = await channel.openSessions(viewers, { device: { country: 'GB' } });
  await channel.announce('b', untimed ? undefined : 0);
  await channel.untilDecided('b', viewers);
  return { channel, sessions, viewer: sessions[0] };
}
const reportBecomes = (channel, expected) =>
  eventually(async () => expect(await channel.report('b')).toMatchObject(expected));
const NO_RENEWAL = { prefetch: { maxRenewals: 0 } };
/** Long enough for a decision to be made with the ad still good, on a machine that is short of CPU. */
const LIFE_SECONDS = 6;
const untilExpired = () => sleep(LIFE_SECONDS * 1000 + 100);
/** The age past which a replica reads a channel or a break again, whether or not it has heard of a change. */
const untilCachesExpire = () => sleep(1_100);

describe('the report', () => {
  it.concurrent('shows a pod that an expired bid emptied as unfilled, and tells the bidder', async () => {
    const dsp = bidder(() => [{ name: 'stale', exp: LIFE_SECONDS }]);
    const { channel, viewer } = await prefetched({ bidders: [dsp], ...NO_RENEWAL });
    expect(await channel.report('b')).toMatchObject({ fillRate: 1, given: { viewers: 0 } });
    await untilExpired();
    expect(titlesIn(await channel.vast(viewer, 'b'))).toEqual([]);
    await reportBecomes(channel, {
      fillRate: 0,
      fullPods: 0,
      unfilledSecondsByReason: { expired: 30 },
      decided: { fillRate: 1, fullPods: 1 },
      given: { viewers: 1, adSeconds: 0, contentSeconds: 30, leftOut: { expired: 1 } },
    });
    await eventually(() => expect(bidNotices('stale')).toEqual(['loss?loss=2']));
  });

  it.concurrent('follows each viewer who has asked when 30 s of ads meet a 60 s cue', async () => {
    const { channel, sessions } = await prefetched({ adServers: [adServer({ id: 'a', seconds: 30 })] }, { viewers: 2 });
    await channel.cue(cueOf(60));
    await channel.untilState('b', 'COMPLETE');
    await untilCachesExpire();
    await Promise.all([1, 2, 3].map(() => channel.vast(sessions[0], 'b')));
    await reportBecomes(channel, { requestedSeconds: 90, filledSeconds: 60, fullPods: 1, given: { viewers: 1 } });

    const [ad] = adsIn(await channel.vast(sessions[1], 'b'));
    for (const event of ['impression', 'start']) await breakwater.ok('GET', beaconOf(ad, event));
    await reportBecomes(channel, {
      viewers: 2,
      fillRate: 0.5,
      fullPods: 0,
      unfilledSecondsByReason: { break_longer: 60 },
      given: { viewers: 2, adSeconds: 60, slateSeconds: 0, contentSeconds: 60 },
      seen: { ads: 1, adSeconds: 30, completedAds: 0 },
      sources: [{ adsDecided: 2, adsGiven: 2 }],
    });
    expect(await channel.explanation(sessions[1], 'b')).toMatchObject({
      requestedMs: 30_000,
      given: { format: 'vast', breakMs: 60_000, adMs: 30_000, contentMs: 30_000, ads: [{ slot: 0, creativeId: 'a' }] },
      seen: [{ slot: 0, events: expect.arrayContaining(['impression', 'start']) }],
    });

    const { text } = await breakwater.request('GET', `/v1/networks/net/reports?format=csv&channel=${channel.assetKey}`);
    const [headings, cells] = text.split('\r\n').map((line) => line.split(','));
    const row = Object.fromEntries(headings.map((heading, index) => [heading, cells[index]]));
    expect(row).toMatchObject({ fillRate: '0.5', 'decided.fillRate': '1', 'given.adSeconds': '60' });
  });
});

describe('an ad is judged again when it is given', () => {
  const creatives = [{ id: 'spot', duration: '30s', mediaFiles: [{ url: 'https://cdn.example/spot.mp4' }] }];

  it.concurrent.each([
    ['is paused', 'campaign_stopped', () => ({ paused: true })],
    ['is deleted', 'campaign_stopped', () => undefined],
    ['has ended', 'flight', () => ({ endTime: new Date().toISOString() })],
    [
      'is aimed at another country',
      'targeting',
      ({ targeting }) => ({ targeting: { ...targeting, countries: ['FR'] } }),
    ],
    ['has lost that creative', 'creative_removed', () => ({ creatives: [{ ...creatives[0], id: 'other' }] })],
  ])('a campaign that %s is left out, and a spare plays', async (_, reason, change) => {
    let path, campaign;
    const before = async ({ assetKey }) => {
      path = `/v1/networks/net/campaigns/${assetKey}`;
      campaign = { name: 'Boots', cpm: 90, creatives, targeting: { channels: [assetKey] } };
      await breakwater.ok('PUT', path, campaign);
    };
    const adServers = [adServer({ id: 'spare', seconds: 30 })];
    const { channel, sessions } = await prefetched({ adServers }, { viewers: 2, before });
    const early = await channel.vast(sessions[0], 'b');
    expect(titlesIn(early)).toEqual(['Boots']);

    const changed = change(campaign);
    await (changed ? breakwater.ok('PUT', path, { ...campaign, ...changed }) : breakwater.ok('DELETE', path));
    expect(titlesIn(await channel.vast(sessions[1], 'b'))).toEqual(['spare']);
    expect(await channel.vast(sessions[0], 'b')).toBe(early);
    await reportBecomes(channel, { fillRate: 1, given: { viewers: 2, leftOut: { [reason]: 1 } } });
  });

  it.concurrent.each([
    ['blocks its advertiser', 'blocked', { auction: { blockedAdvertisers: ['ads.example'] } }],
    ['drops its source', 'source_removed', { adServers: [] }],
    ['raises the floor above it', 'pod_rules', { floorCpm: 25 }],
    ['shortens the longest ad', 'pod_rules', { pod: { maxAdDuration: '15s' } }],
  ])('it is left out once the channel %s', async (_, reason, change) => {
    const adServers = [adServer({ id: 'a', seconds: 30, cpm: 20, more: { advertiser: 'ads.example' } })];
    const { channel, viewer } = await prefetched({ adServers });
    await breakwater.ok('PUT', channel.path, { adServers, ...change });
    await untilCachesExpire();
    expect(titlesIn(await channel.vast(viewer, 'b'))).toEqual([]);
    await reportBecomes(channel, { fillRate: 0, unfilledSecondsByReason: { [reason]: 30 } });
  });

  it.concurrent('it stays when an edit to the channel does not concern it', async () => {
    const adServers = [adServer({ id: 'a' }, { id: 'b' })];
    const { channel, viewer } = await prefetched({ adServers });
    await breakwater.ok('PUT', channel.path, { adServers, displayName: 'Renamed', floorCpm: 10 });
    await untilCachesExpire();
    expect(titlesIn(await channel.vast(viewer, 'b'))).toEqual(['a', 'b']);
  });

  it.concurrent(
    'a campaign with a goal is not given once its reservation for a past break has been released',
    async () => {
      const before = ({ assetKey }) => {
        const campaign = { name: 'Boots', cpm: 90, creatives, impressionGoal: 1, targeting: { channels: [assetKey] } };
        return breakwater.ok('PUT', `/v1/networks/net/campaigns/${assetKey}`, campaign);
      };
      const { channel, viewer } = await prefetched({}, { before });
      await channel.cue(cueOf(30));
      await channel.untilState('b', 'COMPLETE');
      const database = new Client(breakwater.databaseUrl);
      await database.connect();
      await database.query(
        `UPDATE ad_breaks SET start_at = start_at - interval '3 minutes', end_at = end_at - interval '3 minutes'
       WHERE channel_id = (SELECT id FROM channels WHERE asset_key = $1)`,
        [channel.assetKey],
      );
      await database.end();
      // An edit that no event announces is picked up by the request after the one that finds the cache old.
      await untilCachesExpire();
      await channel.report('b');
      await untilCachesExpire();
      expect(titlesIn(await channel.vast(viewer, 'b'))).toEqual([]);
      await reportBecomes(channel, { given: { leftOut: { reservation_lapsed: 1 } } });
    },
  );

  it.concurrent('it is not given after the Expires of its VAST', async () => {
    const adServers = [adServer({ id: 'brief', seconds: 30, more: { expiresSeconds: LIFE_SECONDS } })];
    const { channel, viewer } = await prefetched({ adServers, ...NO_RENEWAL });
    await untilExpired();
    expect(titlesIn(await channel.vast(viewer, 'b'))).toEqual([]);
    await reportBecomes(channel, { decided: { fillRate: 1 }, given: { leftOut: { expired: 1 } } });
  });

  it.concurrent('a bid is placed only where it would start before its exp', async () => {
    const dsp = bidder(() => ['w', 'x', 'y', 'z'].map((name) => ({ name: `placed-${name}`, exp: 20 })));
    const channel = await TestChannel.create(breakwater, { bidders: [dsp], justInTimeDeadline: '10s' });
    const viewer = await channel.openSession();
    await channel.cue(cueOf(120));
    await eventually(async () => expect(titlesIn(await channel.vast(viewer))).toHaveLength(1));
  });

  it.concurrent("a roll's bid is neither repeated nor billed after its exp", async () => {
    const bidders = [bidder(() => [{ name: 'roll', exp: LIFE_SECONDS }])];
    const schedule = { breaks: [{ id: 'pre', timeOffset: 'start', duration: '30s' }] };
    const channel = await TestChannel.create(breakwater, { bidders, schedule, justInTimeDeadline: '10s' });
    const viewer = await channel.openSession();
    const [ad] = adsIn(await channel.vast(viewer, 'roll:pre'));
    await untilExpired();
    expect(titlesIn(await channel.vast(viewer, 'roll:pre'))).toEqual([]);

    await sleep(1_000);
    await breakwater.ok('GET', beaconOf(ad, 'impression'));
    await eventually(async () => {
      const { rows } = await breakwater.ok('GET', `/v1/networks/net/reports?channel=${channel.assetKey}`);
      expect(rows).toMatchObject([{ events: { impression: 1 }, lateImpressions: 1, revenueMicros: 0 }]);
    });
    expect(bidNotices('roll')).toEqual([]);
  });
});

describe('a break that will not air', () => {
  it.concurrent('gives an empty pod once it is cancelled, and bills nobody for one given before', async () => {
    const { channel, sessions } = await prefetched({ bidders: [bidder(() => [{ name: 'off' }])] }, { viewers: 2 });
    const [ad] = adsIn(await channel.vast(sessions[0], 'b'));
    await breakwater.ok('DELETE', `${channel.adBreaks}/b`);
    for (const viewer of sessions) {
      await eventually(async () => expect(titlesIn(await channel.vast(viewer, 'b'))).toEqual([]));
    }
    await breakwater.ok('GET', beaconOf(ad, 'impression'));
    await eventually(async () => {
      const { days } = await breakwater.ok('GET', '/v1/beacons/refusals');
      expect(days[0].calledOff).toBeGreaterThan(0);
    });
    expect(await channel.report('b')).toMatchObject({ revenueMicros: 0, events: { impression: 0 } });
    expect(bidNotices('off')).toEqual([]);
  });

  it.concurrent('gives an empty pod once it has expired, and stays expired', async () => {
    const channel = await TestChannel.create(breakwater, { adServers: [adServer({ id: 'a' })] });
    const viewer = await channel.openSession();
    await channel.announce('b', LIFE_SECONDS * 1000 - 300_000, { expireDuration: '300s' });
    await channel.untilDecided('b', 1);
    await channel.untilState('b', 'EXPIRED');
    await untilCachesExpire();
    expect(titlesIn(await channel.vast(viewer, 'b'))).toEqual([]);
    await channel.untilState('b', 'EXPIRED');
  });
});

describe('as time passes', () => {
  it.concurrent('a bid that would not last until the break is bought again nearer the time', async () => {
    const dsp = bidder((call) => [{ name: `early-${call}`, exp: 10 }]);
    const channel = await TestChannel.create(breakwater, { bidders: [dsp], prefetch: { lead: '60s', margin: '15s' } });
    const viewer = await channel.openSession();
    await channel.announce('b', 17_000);
    await reportBecomes(channel, { viewers: 1, fillRate: 1, demand: { requests: 2 } });
    expect(titlesIn(await channel.vast(viewer, 'b'))).toEqual(['early-2']);
  });

  it.concurrent(
    'a pod given long before its break loses a campaign whose goal has since gone to another viewer',
    async () => {
      const channel = await TestChannel.create(breakwater);
      const creatives = [{ duration: '1s', mediaFiles: [{ url: 'https://cdn.example/spot.mp4' }] }];
      const campaign = {
        name: 'Boots',
        cpm: 9,
        creatives,
        impressionGoal: 1,
        targeting: { channels: [channel.assetKey] },
      };
      await breakwater.ok('PUT', `/v1/networks/net/campaigns/${channel.assetKey}`, campaign);
      const early = await channel.openSession();
      await channel.announce('b', 3_600_000);
      expect(titlesIn(await channel.vast(early, 'b'))).toEqual(['Boots']);
      await sleep(31_000);
      await eventually(async () =>
        expect(titlesIn(await channel.vast(await channel.openSession(), 'b'))).toEqual(['Boots']),
      );
      await eventually(async () => expect(titlesIn(await channel.vast(early, 'b'))).toEqual([]));
    },
  );

  it.concurrent(
    'a late break has expiring bids bought again, and counts and bills only the pod that is given',
    async () => {
      const dsp = bidder((call) => [call === 1 ? { name: 'first', exp: LIFE_SECONDS } : { name: 'second', price: 40 }]);
      const { channel, viewer } = await prefetched({ bidders: [dsp] }, { untimed: true });
      await eventually(async () => expect((await channel.explanation(viewer, 'b')).pod[0].creativeId).toBe('second'));
      await channel.cue(cueOf(30));
      const ads = adsIn(await channel.vast(viewer, 'b'));
      expect(ads.map(({ title }) => title)).toEqual(['second']);
      await breakwater.ok('GET', beaconOf(ads[0], 'impression'));

      await reportBecomes(channel, {
        viewers: 1,
        adsDecided: 1,
        fillRate: 1,
        requestedSeconds: 30,
        revenueMicros: 40_000,
        demand: { requests: 2 },
        given: { viewers: 1 },
      });
      await eventually(() => expect(bidNotices('first')).toEqual(['loss?loss=2']));
      await eventually(() => expect(bidNotices('second')).toEqual([expect.stringMatching(/^bill/)]));
    },
  );

  it.concurrent(
    'a late break asks no more often than the channel allows, and never for a viewer who has the pod',
    async () => {
      const dsp = bidder((call) => [{ name: `brief-${call}`, exp: call <= 2 ? LIFE_SECONDS + 2 : 2 }]);
      const { channel, sessions } = await prefetched({ bidders: [dsp], prefetch: { maxRenewals: 2 } }, { viewers: 2 });
      const early = await channel.vast(sessions[0], 'b');
      await eventually(() => expect(dsp.calls()).toHaveLength(4));
      await sleep(3_000);
      expect(dsp.calls()).toHaveLength(4);
      expect(await channel.vast(sessions[0], 'b')).toBe(early);
    },
  );

  it.concurrent(
    'a late break keeps the old decision when demand has nothing better, so that the cause shows',
    async () => {
      const dsp = bidder((call) => (call === 1 ? [{ name: 'only', exp: LIFE_SECONDS }] : []));
      const { channel, viewer } = await prefetched({ bidders: [dsp] });
      await eventually(() => expect(dsp.calls().length).toBeGreaterThan(2));
      expect(titlesIn(await channel.vast(viewer, 'b'))).toEqual([]);
      await reportBecomes(channel, { viewers: 1, unfilledSecondsByReason: { expired: 30 } });
    },
  );

  it.concurrent(
    "a late break spreads the calls for bids that all expire together within the source's cap",
    async () => {
      const lapseMs = Date.now() + 12_000;
      const dsp = bidder((call) => [
        { name: `shaped-${call}`, exp: call <= 30 ? Math.ceil((lapseMs - Date.now()) / 1000) : 0 },
      ]);
      const bidders = [{ ...dsp, maxQps: 10 }];
      const { channel } = await prefetched({ bidders }, { viewers: 30 });
      await eventually(() => expect(dsp.calls()).toHaveLength(60), 60_000);
      const timesMs = dsp.calls().map(({ timeMs }) => timeMs);
      expect(timesMs[59] - timesMs[30]).toBeGreaterThan(2_000);
      await reportBecomes(channel, { viewers: 30, adsDecided: 30, fillRate: 1, demand: { requests: 60 } });
    },
  );
});

describe('the record of a given pod', () => {
  it('outlives a crash, so a cue that follows does not change the pod', async () => {
    const { channel, viewer } = await prefetched({ adServers: [adServer({ id: 'a' }, { id: 'b' })] });
    const first = await channel.vast(viewer, 'b');
    await reportBecomes(channel, { given: { viewers: 1 } });
    await breakwater.processes[0].kill();
    await breakwater.processes[0].start();
    await channel.cue(cueOf(15));
    await channel.untilState('b', 'COMPLETE');
    await untilCachesExpire();
    expect(await channel.vast(viewer, 'b')).toBe(first);
    await reportBecomes(channel, { given: { viewers: 1, adSeconds: 30 } });
  });

  it('holds up a pod that is as decided only briefly, and is written before a changed one is sent', async () => {
    const adServers = [adServer({ id: 'a' }, { id: 'b' })];
    const { channel, sessions } = await prefetched({ adServers }, { viewers: 2 });
    const blocker = new Client(breakwater.databaseUrl);
    await blocker.connect();
    await blocker.query('BEGIN; LOCK given_pods IN SHARE MODE');

    const asDecided = channel.vast(sessions[0], 'b');
    expect(await Promise.race([asDecided, sleep(100, 'still waiting')])).toBe('still waiting');
    expect(titlesIn(await asDecided)).toEqual(['a', 'b']);
    await channel.cue(cueOf(15));
    await channel.untilState('b', 'COMPLETE');
    await untilCachesExpire();
    const trimmed = channel.vast(sessions[1], 'b');
    expect(await Promise.race([trimmed, sleep(1_000, 'still waiting')])).toBe('still waiting');
    await blocker.end();
    expect(titlesIn(await trimmed)).toEqual(['a']);
    await reportBecomes(channel, { given: { viewers: 2, adSeconds: 45, leftOut: { did_not_fit: 1 } } });
  });
});
