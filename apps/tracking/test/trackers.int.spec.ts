import { setTimeout as sleep } from 'node:timers/promises';
import { envelope } from '#domain/events';
import { eventually } from '../../../test/support/wait';
import { useTracking } from './harness';
import { DEVICE, QUARTILES, SERVER_SIDE, trackedAd } from './tracked-ad';

const { newBreak, newTracker, report, expectReport, expectDelivered, send, publish, countedImpressions, recount } =
  useTracking();

const pathsAt = (tracker) => tracker.calls().map(({ path }) => path.slice(1));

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
    const pod = await stored.pod([{ ad }], SERVER_SIDE);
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
    const pod = await stored.pod([{ ad }], { ...SERVER_SIDE, params });
    await send(`/t/${pod.token(0)}/error?code=405`);
    await expectDelivered(stored, 1);
    expect(Object.fromEntries(tracker.calls()[0].query)).toEqual({ page: params.referer, app: params.app_bundle });
  });

  it('fires three quartiles in order after a jump from 4 s to 16 s, and not again after a rewind', async () => {
    const [stored, tracker] = [await newBreak(), await newTracker()];
    const answered = [];
    // Were the calls made together, the slow first one would end last.
    tracker.on('/', async ({ path }) => void answered.push(await sleep(path === '/firstQuartile' ? 300 : 0, path)));
    const pod = await stored.pod([{ ad: trackedAd([tracker]) }], SERVER_SIDE);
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
    const pod = await stored.pod([{ ad: trackedAd([tracker]) }], SERVER_SIDE);
    const subject = { kind: 'slot', ...pod, slot: 0 };
    const fetched = () =>
      ['start', 'impression'].map((event) => envelope('beacon.received', pod.sessionId, { subject, event }));
    await publish(...fetched(), ...fetched());
    await publish(...fetched());
    await expectDelivered(stored, 2);
    expect(pathsAt(tracker)).toEqual(['impression', 'start']);
    expect(await countedImpressions(pod)).toHaveLength(1);
  });

  it('tells a tracker whom we call for, and backs off from one that answers 503 without delaying another', async () => {
    const [stored, struggling, healthy] = [await newBreak(), await newTracker(), await newTracker()];
    let accepted = 0;
    struggling.on('/', (_call, response) => response.writeHead(503).end());
    const pods = await stored.pods(20, [{ ad: trackedAd([struggling, healthy]) }], SERVER_SIDE);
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
    const pod = await stored.pod([{ ad: trackedAd([hanging, healthy]) }], SERVER_SIDE);
    await send(pod.path(0, 'complete'));
    await expectReport(stored, { trackers: { delivered: 5, pending: 5, failed: 0 } });
    expect(pathsAt(healthy)).toEqual(QUARTILES);
  });

  it('shows failures in the report, and goes on with the later events', async () => {
    const [stored, tracker] = [await newBreak(), await newTracker()];
    tracker.on('/start', (_call, response) => response.writeHead(404).end());
    const pod = await stored.pod([{ ad: trackedAd([tracker]) }], SERVER_SIDE);
    await send(pod.path(0, 'firstQuartile'));
    await expectReport(stored, { trackers: { delivered: 1, pending: 0, failed: 1, failures: { http_404: 1 } } });
  });

  it('withholds the id and the full address of a viewer who has not consented', async () => {
    const [stored, tracker] = [await newBreak(), await newTracker()];
    const ad = trackedAd([], { impressions: [{ url: `${tracker.url}/i?ifa=[IFA]&ip=[DEVICEIP]` }] });
    await send((await stored.pod([{ ad }], { ...SERVER_SIDE, privacy: { gdpr: true } })).path(0, 'impression'));
    await expectDelivered(stored, 1);
    const [{ query, headers }] = tracker.calls();
    expect(Object.fromEntries(query)).toEqual({ ifa: '-1', ip: '203.0.113.0' });
    expect(headers['x-device-ip']).toBe('203.0.113.0');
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
    const pod = await stored.pod([{ ad }], SERVER_SIDE);
    await send(...['click', 'viewable', 'pause', 'pause', 'close', 'start'].map((event) => pod.path(0, event)));
    await send(`/t/${pod.token(0)}/verificationNotExecuted?reason=2`);
    await expectDelivered(stored, 6);
    expect(pathsAt(tracker).sort()).toEqual(['Pause', 'click', 'closeLinear', 'creativeView', 'omid/2', 'seen']);
  });
});
