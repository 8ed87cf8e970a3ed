import { setTimeout as sleep } from 'node:timers/promises';
import { BREAK_SLOT } from '#domain/beacons';
import { envelope } from '#domain/events';
import { linearAd } from '#formats/vast';
import { adsIn, beaconOf, vastOf } from '../../../test/support/ads';
import { startPartner } from '../../../test/support/loopback';
import { TestChannel } from '../../../test/support/test-channel';
import { eventually } from '../../../test/support/wait';
import { useTracking } from './harness';

const QUARTILES = ['start', 'firstQuartile', 'midpoint', 'thirdQuartile', 'complete'];
const DEVICE = { ua: 'Roku/DVP-12.5', ip: '203.0.113.77', ifa: 'a1b2c3' };
const SERVER = { reporting: 'server', device: DEVICE };

const tracking = useTracking();
const { newBreak, report, send, publish, announced, recount } = tracking;
const partners = [];

async function newTracker() {
  partners.push(await startPartner());
  return partners.at(-1);
}
afterAll(() => Promise.all(partners.map((partner) => partner.close())));

const pathsAt = (tracker) => tracker.calls().map(({ path }) => path.slice(1));

/** An ad of 20 s with a tracker for its impression and each quartile, at every one of `hosts`. */
function trackedAd(hosts, { linear = {}, ...fields } = {}) {
  const tracking = hosts.flatMap(({ url }) => QUARTILES.map((event) => ({ event, url: `${url}/${event}` })));
  return linearAd({
    adSystem: 'test',
    title: 'An ad',
    impressions: hosts.map(({ url }) => ({ url: `${url}/impression` })),
    ...fields,
    linear: { durationMs: 20_000, mediaFiles: [], ...linear, tracking: [...tracking, ...(linear.tracking ?? [])] },
  });
}

const expectReport = (stored, expected) => eventually(async () => expect(await report(stored)).toMatchObject(expected));
const expectDelivered = (stored, delivered) => expectReport(stored, { trackers: { delivered, pending: 0 } });

describe('server-side reporting', () => {
  it('fires nothing for a session that reports for itself', async () => {
    const [stored, tracker] = [await newBreak(), await newTracker()];
    const pod = await stored.pod([{ ad: trackedAd([tracker]) }]);
    await send(pod.path(0, 'impression'), pod.path(0, 'complete'));
    expect(await report(stored)).toMatchObject({ events: { impression: 1 }, trackers: { delivered: 0, pending: 0 } });
    expect(tracker.calls()).toEqual([]);
  });

  it('fills every occurrence of a macro, encoded once', async () => {
    const [stored, tracker] = [await newBreak(), await newTracker()];
    const targets = [];
    tracker.on('/', (_call, response) => void targets.push(response.req.url));
    const query = 'a=[CACHEBUSTING]&b=[CACHEBUSTING]&at=[ADPLAYHEAD]&e=[ERRORCODE]&ua=[DEVICEUA]';
    const at = (path) => ({ event: 'progress', offset: '00:00:07.250', url: `${tracker.url}/${path}?${query}` });
    const ad = trackedAd([], {
      errorUrls: [`${tracker.url}/error?e=[ERRORCODE]`],
      linear: { tracking: [at('x'), at('y')] },
    });
    const pod = await stored.pod([{ ad }], SERVER);
    await send(`${pod.path(0, 'progress')}?offset=00%3A00%3A07.250`, `/t/${pod.token(0)}/error?code=405`);

    await expectDelivered(stored, 3);
    const [, buster] = /a=(\d{8})/.exec(targets.join());
    const filled = `a=${buster}&b=${buster}&at=00%3A00%3A07.250&e=-1&ua=Roku%2FDVP-12.5`;
    expect(targets.sort()).toEqual(['/error?e=405', `/x?${filled}`, `/y?${filled}`]);
  });

  it('tells a tracker the page and the app, as an ad server is told', async () => {
    const [stored, tracker] = [await newBreak(), await newTracker()];
    const ad = trackedAd([], { errorUrls: [`${tracker.url}/error?page=[PAGEURL]&app=[APPBUNDLE]`] });
    const params = { referer: 'https://tv.example/live', app_bundle: 'example.tv' };
    const pod = await stored.pod([{ ad }], { ...SERVER, params });
    await send(`/t/${pod.token(0)}/error?code=405`);
    await expectDelivered(stored, 1);
    expect(Object.fromEntries(tracker.calls()[0].query)).toEqual({ page: params.referer, app: params.app_bundle });
  });

  it('a jump from 4 s to 16 s fires three quartiles in order, once each, and not again after a rewind', async () => {
    const [stored, tracker] = [await newBreak(), await newTracker()];
    const answered = [];
    // Were the calls made together, the slow first one would end last.
    tracker.on('/', async ({ path }) => void answered.push(await sleep(path === '/firstQuartile' ? 300 : 0, path)));
    const pod = await stored.pod([{ ad: trackedAd([tracker]) }], SERVER);
    const progress = (seconds) => `${pod.path(0, 'progress')}?offset=${seconds}`;

    await send(progress(4));
    await expectDelivered(stored, 1);
    await send(progress(16), progress(2), progress(16), pod.path(0, 'midpoint'));
    await expectDelivered(stored, 4);
    expect(answered).toEqual(['/start', '/firstQuartile', '/midpoint', '/thirdQuartile']);
    expect(await report(stored)).toMatchObject({
      revenueMicros: 0,
      events: { impression: 0, start: 1, firstQuartile: 1, midpoint: 1, thirdQuartile: 1, complete: 0 },
    });
    expect((await recount(stored)).differences).toEqual([]);
  });

  it('fires once for a segment that is fetched in two bitrates and again as a retry', async () => {
    const [stored, tracker] = [await newBreak(), await newTracker()];
    const pod = await stored.pod([{ ad: trackedAd([tracker]) }], SERVER);
    const subject = { kind: 'slot', ...pod, slot: 0 };
    const fetched = () =>
      ['start', 'impression'].map((event) => envelope('beacon.received', pod.sessionId, { subject, event }));
    await publish(...fetched(), ...fetched());
    await publish(...fetched());
    await expectDelivered(stored, 2);
    expect(pathsAt(tracker)).toEqual(['impression', 'start']);
    expect(await announced(pod)).toHaveLength(1);
  });

  it('tells a tracker whom we call for, and backs off from one that answers 503 without delaying another', async () => {
    const [stored, struggling, healthy] = [await newBreak(), await newTracker(), await newTracker()];
    let accepted = 0;
    struggling.on('/', (_call, response) => response.writeHead(503).end());
    const pods = await stored.pods(20, [{ ad: trackedAd([struggling, healthy]) }], SERVER);
    await Promise.all(pods.map((pod) => send(pod.path(0, 'impression'))));

    await expectReport(stored, { events: { impression: 20 }, trackers: { delivered: 20, pending: 20, failed: 0 } });
    expect(healthy.calls()).toHaveLength(20);
    expect(healthy.calls()[0].headers).toMatchObject({
      'x-device-ip': DEVICE.ip,
      'x-forwarded-for': DEVICE.ip,
      'x-device-user-agent': DEVICE.ua,
      'user-agent': DEVICE.ua,
    });
    await eventually(() => expect(struggling.calls()).not.toEqual([]));
    struggling.on('/', () => void accepted++);
    await expectDelivered(stored, 40);
    expect(accepted).toBe(20);
  });

  it('is not delayed by a tracker that hangs', async () => {
    const [stored, hanging, healthy] = [await newBreak(), await newTracker(), await newTracker()];
    hanging.on('/', (_call, response) => response);
    const pod = await stored.pod([{ ad: trackedAd([hanging, healthy]) }], SERVER);
    await send(pod.path(0, 'complete'));
    await expectReport(stored, { trackers: { delivered: 5, pending: 5, failed: 0 } });
    expect(pathsAt(healthy)).toEqual(QUARTILES);
  });

  it('shows failures in the report, and goes on with the later events', async () => {
    const [stored, tracker] = [await newBreak(), await newTracker()];
    tracker.on('/start', (_call, response) => response.writeHead(404).end());
    const pod = await stored.pod([{ ad: trackedAd([tracker]) }], SERVER);
    await send(pod.path(0, 'firstQuartile'));
    await expectReport(stored, { trackers: { delivered: 1, pending: 0, failed: 1, failures: { http_404: 1 } } });
  });

  it('withholds the id and the full address of a viewer who has not consented', async () => {
    const [stored, tracker] = [await newBreak(), await newTracker()];
    const ad = trackedAd([], { impressions: [{ url: `${tracker.url}/i?ifa=[IFA]&ip=[DEVICEIP]` }] });
    await send((await stored.pod([{ ad }], { ...SERVER, privacy: { gdpr: true } })).path(0, 'impression'));
    await expectDelivered(stored, 1);
    const [{ query, headers }] = tracker.calls();
    expect([query.get('ifa'), query.get('ip'), headers['x-device-ip']]).toEqual(['-1', '203.0.113.0', '203.0.113.0']);
  });

  it('fires the trackers for clicks, viewability, verification and controls', async () => {
    const [stored, tracker] = [await newBreak(), await newTracker()];
    const at = (path) => `${tracker.url}/${path}`;
    const notExecuted = { event: 'verificationNotExecuted', url: at('omid/[REASON]') };
    const ad = trackedAd([], {
      viewability: { viewableUrls: [at('seen')], notViewableUrls: [at('unseen')], undeterminedUrls: [] },
      verifications: [{ scripts: [], executables: [], tracking: [notExecuted] }],
      linear: {
        clickTracking: [{ url: at('click') }],
        tracking: ['Pause', 'mute', 'closeLinear', 'creativeView'].map((event) => ({ event, url: at(event) })),
      },
    });
    const pod = await stored.pod([{ ad }], SERVER);
    await send(...['click', 'viewable', 'pause', 'pause', 'close', 'start'].map((event) => pod.path(0, event)));
    await send(`/t/${pod.token(0)}/verificationNotExecuted?reason=2`);
    await expectDelivered(stored, 6);
    expect(pathsAt(tracker).sort()).toEqual(['Pause', 'click', 'closeLinear', 'creativeView', 'omid/2', 'seen']);
  });
});

describe('the ads after a TrueX ad', () => {
  const interactive = (adSystem) => ({ ad: trackedAd([], { adSystem }), priceMicros: 90_000 });
  const BUMPER = { sourceKind: 'bumper', sourceId: 'opening', priceMicros: 0 };
  const endHold = ({ sessionId }) =>
    tracking.database.heldEvent.updateMany({ where: { sessionId }, data: { dueAt: new Date(0) } });
  const announcedSlots = async (pod) => (await announced(pod)).map(({ slot }) => slot).sort();

  it.each([
    ['after', (credit, others) => [credit, ...others]],
    ['before', (credit, others) => [...others, credit]],
  ])('are skipped and not billed when their beacons come %s adFreePod', async (_order, arrange) => {
    const [stored, tracker] = [await newBreak(), await newTracker()];
    const later = { ad: trackedAd([tracker]) };
    const pod = await stored.pod([BUMPER, interactive('trueX'), later, later, later], { ...SERVER, spares: 1 });
    const others = [...[0, 1, 2, 4].map((slot) => pod.path(slot, 'impression')), pod.path(2, 'midpoint')];
    await send(...arrange(pod.path(1, 'adFreePod'), others), pod.path(1, 'adFreePod'));

    await expectReport(stored, {
      heldEvents: 0,
      skippedAds: 2,
      revenueMicros: 90_000,
      events: { impression: 2, adFreePod: 1, start: 0, midpoint: 0 },
      trackers: { delivered: 0, pending: 0 },
    });
    expect(await announcedSlots(pod)).toEqual([0, 1]);
    expect((await recount(stored)).differences).toEqual([]);
  });

  it.each(['optOut', 'error'])('are billed once the TrueX ad reports %s', async (event) => {
    const stored = await newBreak();
    const pod = await stored.pod([interactive('TRUEX'), {}, {}]);
    await send(pod.path(1, 'impression'), pod.path(1, 'impression'));
    expect(await report(stored)).toMatchObject({ heldEvents: 1, revenueMicros: 0 });
    await send(pod.path(0, event), pod.path(2, 'impression'));
    await expectReport(stored, { heldEvents: 0, skippedAds: 0, revenueMicros: 40_000 });
    expect(await announcedSlots(pod)).toEqual([1, 2]);
  });

  it('are billed when the hold ends in silence, and a later adFreePod skips only those not yet shown', async () => {
    const stored = await newBreak();
    const pod = await stored.pod([interactive('trueX'), {}, {}]);
    await send(pod.path(1, 'impression'));
    await endHold(pod);
    await expectReport(stored, { heldEvents: 0, revenueMicros: 20_000 });

    await send(pod.path(0, 'adFreePod'), pod.path(1, 'complete'), pod.path(2, 'impression'));
    await expectReport(stored, { heldEvents: 0, skippedAds: 1, revenueMicros: 20_000, events: { complete: 1 } });
    expect(await announcedSlots(pod)).toEqual([1]);
  });

  it('are not held or skipped after any other ad, whatever it reports', async () => {
    const stored = await newBreak();
    const pod = await stored.pod([interactive('IDVx'), {}]);
    await send(pod.path(0, 'adFreePod'), pod.path(1, 'impression'));
    expect(await report(stored)).toMatchObject({ skippedAds: 0, revenueMicros: 20_000 });
  });
});

describe('erasing a viewer', () => {
  async function tablesNaming(text) {
    const tables = ['raw_events', 'held_events', 'tracking_calls', 'report_lines', 'erased_viewers', 'dead_letters'];
    const found = (table) => tracking.database.query(`SELECT FROM ${table} t WHERE strpos(t::text, $1) > 0`, [text]);
    const rows = await Promise.all(tables.map(found));
    return tables.filter((_table, index) => rows[index].length > 0);
  }

  it('unlinks their events and drops their calls, keeps the totals, and ignores their later beacons', async () => {
    const [stored, tracker] = [await newBreak(), await newTracker()];
    tracker.on('/', (_call, response) => response.writeHead(503, { 'retry-after': '300' }).end());
    const ads = [{ ad: trackedAd([tracker], { adSystem: 'trueX' }) }, {}];
    const pod = await stored.pod(ads, { reporting: 'server', device: { ip: '198.51.100.9' } });
    const other = await stored.pod([{}]);
    const beacons = [pod.path(0, 'impression'), pod.path(0, 'midpoint'), pod.path(BREAK_SLOT, 'breakStart')];
    await send(...beacons, pod.path(1, 'impression'), other.path(0, 'impression'));
    const { events, revenueMicros } = await report(stored);
    expect(await tablesNaming(pod.sessionId)).toEqual(['raw_events', 'held_events', 'tracking_calls']);

    // The decision is left in place, as a replica's cache would leave it.
    const erased = envelope('viewer.erased', pod.sessionId, { channelId: stored.channelId, sessionId: pod.sessionId });
    await publish(erased);
    await publish(erased);
    await send(...beacons, pod.path(0, 'complete'), pod.path(1, 'start'));

    expect(await tablesNaming(pod.sessionId)).toEqual([]);
    expect(await tablesNaming('198.51.100.9')).toEqual([]);
    expect(await tablesNaming(other.sessionId)).toEqual(['raw_events']);
    expect(await report(stored)).toMatchObject({
      events,
      revenueMicros,
      heldEvents: 0,
      trackers: { pending: 0, failures: { erased: 4 } },
    });
    expect(await recount(stored)).toEqual({ events: 6, differences: [] });
  });
});

describe('with pods that decisioning made', () => {
  /** One viewer, decided ahead of a break of 30 s from an ad server that offers `ads`. */
  async function decidedViewer(ads, session = {}) {
    const partner = await newTracker();
    partner.on('/vast', () => vastOf(...ads.map((ad) => ({ ...ad, trackerUrl: `${partner.url}/tracker` }))));
    const adServers = [{ id: 'direct', url: `${partner.url}/vast`, timeout: '10s' }];
    const channel = await TestChannel.create(tracking.product, { adServers });
    const sessionId = await channel.openSession(session);
    await channel.announce('one', undefined);
    await channel.untilDecided('one', 1);
    const stored = { reportPath: `${channel.path}/breaks/one/report` };
    return { partner, channel, sessionId, stored, vast: await channel.vast(sessionId, 'one') };
  }

  it.concurrent('a pod that is decided and listed, and whose break is cancelled, earns nothing', async () => {
    const { partner, channel, sessionId, stored, vast } = await decidedViewer([{ id: 'a', cpm: 20 }], SERVER);
    expect(adsIn(vast)).toHaveLength(1);
    await tracking.product.ok('DELETE', `${channel.adBreaks}/one`);
    expect(await report(stored)).toMatchObject({
      viewers: 1,
      adsDecided: 1,
      revenueMicros: 0,
      events: { impression: 0 },
    });
    expect(await announced({ sessionId })).toEqual([]);
    expect(partner.calls('/tracker')).toEqual([]);
  });

  it.concurrent("leaves the advertiser's trackers to us alone, and counts nothing more after an erasure", async () => {
    const { partner, sessionId, stored, vast } = await decidedViewer([{ id: 'a', cpm: 20 }], SERVER);
    const [ad] = adsIn(vast);
    expect(vast).not.toContain(partner.url);
    await send(beaconOf(ad, 'impression'), beaconOf(ad, 'start'));
    await expectDelivered(stored, 2);
    expect(
      partner
        .calls('/tracker')
        .map(({ path }) => path)
        .sort(),
    ).toEqual(['/tracker/impression', '/tracker/start']);

    await tracking.product.ok('DELETE', `/v1/sessions/${sessionId}/data`);
    await eventually(async () =>
      expect(await tracking.database.rawEvent.count({ where: { subjectId: sessionId } })).toBe(0),
    );
    await send(beaconOf(ad, 'impression'), beaconOf(ad, 'complete'));
    expect(await report(stored)).toMatchObject({ revenueMicros: 20_000, events: { impression: 1, complete: 0 } });
  });

  it.concurrent('skips the rest of a pod by the adFreePod beacon in its VAST', async () => {
    const ads = [
      { id: 'plain', cpm: 20 },
      { id: 'engage', cpm: 10, more: { adSystem: 'trueX' } },
    ];
    const { stored, vast } = await decidedViewer(ads, { device: { apiFrameworks: ['truex'] } });
    const [adFreePod] = /http:[^\]]+\/adFreePod/.exec(vast);
    await send(...adsIn(vast).map((ad) => beaconOf(ad, 'impression')), adFreePod);
    await expectReport(stored, { heldEvents: 0, skippedAds: 1, revenueMicros: 10_000, events: { impression: 1 } });
  });
});
