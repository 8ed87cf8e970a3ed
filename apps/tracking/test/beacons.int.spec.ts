import { BeaconSigner, BREAK_SLOT } from '#domain/beacons';
import { linearAd } from '#formats/vast';
import { SIGNING_KEY } from '../../../test/support/breakwater';
import { StoredBreak } from '../../../test/support/stored-pods';
import { eventually } from '../../../test/support/wait';
import { useTracking } from './harness';

const NONE = { impression: 0, start: 0, firstQuartile: 0, midpoint: 0, thirdQuartile: 0, complete: 0 };
const OLD_KEY = 'the signing key before the rotation';

const adWithClickThrough = (url) =>
  linearAd({ adSystem: 'test', title: 'An ad', linear: { durationMs: 20_000, mediaFiles: [], clickThrough: { url } } });

describe('beacons', () => {
  const tracking = useTracking({ BREAKWATER_PREVIOUS_SIGNING_KEYS: OLD_KEY });

  const send = (path, { method = 'GET', ...options } = {}) =>
    tracking.product.request(method, path, { key: null, ...options });
  const statusOf = async (...request) => (await send(...request)).status;

  async function viewer(ads = [{}, { priceMicros: 5_000 }]) {
    const stored = await tracking.newBreak();
    return { stored, pod: await stored.pod(ads), report: () => tracking.report(stored) };
  }

  it('are in the report as soon as they are acknowledged', async () => {
    const { pod, report } = await viewer();
    expect(await report()).toMatchObject({ viewers: 0, fillRate: 0, revenueMicros: 0, events: NONE });

    const answer = await send(pod.path(0, 'impression'));
    expect(answer.status).toBe(204);
    expect(answer.headers.get('cache-control')).toBe('no-store');
    expect(await report()).toMatchObject({ revenueMicros: 20_000, ecpm: 20, events: { impression: 1 } });

    await send(pod.path(1, 'impression'));
    await send(pod.path(1, 'pause'));
    const { events, ...rest } = await report();
    expect(events).toEqual({ ...NONE, impression: 2, pause: 1 });
    expect(rest).toMatchObject({ revenueMicros: 25_000, ecpm: 12.5, currency: 'USD' });
  });

  it('count one impression for a viewer, break and slot, and again in a later break', async () => {
    const { stored, pod, report } = await viewer();
    await Promise.all(Array.from({ length: 20 }, () => send(pod.path(0, 'impression'))));
    await send(pod.path(0, 'impression'));

    const later = await StoredBreak.create(tracking.database, stored.assetKey, 'two');
    await send((await later.pod([{}], { sessionId: pod.sessionId })).path(0, 'impression'));

    const once = { revenueMicros: 20_000, events: { impression: 1 } };
    expect(await report()).toMatchObject(once);
    expect(await tracking.report(later)).toMatchObject(once);
    expect((await tracking.countedImpressions(pod)).map(({ breakKey }) => breakKey)).toEqual([
      stored.breakKey,
      later.breakKey,
    ]);
  });

  it("publish a counted impression with its price and the bid's receipt", async () => {
    const bid = { sourceKind: 'bidder', sourceId: 'dsp', creativeId: 'c1', priceMicros: 31_000, receipt: 'sealed' };
    const { stored, pod } = await viewer([{}, bid]);
    await tracking.send(pod.path(1, 'start'), pod.path(1, 'impression'));
    expect(await tracking.countedImpressions(pod)).toEqual([
      {
        ...bid,
        ...pod,
        channelId: stored.channelId,
        slot: 1,
        durationMs: 20_000,
        currency: 'USD',
        timeMs: expect.any(Number),
      },
    ]);
  });

  it('imply no other event in client-side reporting, not even an impression', async () => {
    const { pod, report } = await viewer();
    await send(pod.path(0, 'complete'));
    expect(await report()).toMatchObject({ revenueMicros: 0, events: { ...NONE, complete: 1 } });
  });

  it('count by GET, POST and sendBeacon, and not by HEAD', async () => {
    const { pod, report } = await viewer();
    expect(await statusOf(pod.path(0, 'impression'), { method: 'HEAD' })).toBe(204);
    expect(await statusOf(pod.path(0, 'start'), { method: 'POST' })).toBe(204);
    const headers = { 'content-type': 'application/json', origin: 'https://player.example' };
    const answer = await send(pod.path(0, 'midpoint'), { method: 'POST', body: '{not json', headers });
    expect(answer.status).toBe(204);
    expect(answer.headers.get('access-control-allow-origin')).toBe('https://player.example');
    expect((await report()).events).toEqual({ ...NONE, start: 1, midpoint: 1 });
  });

  it('get the same answer on the fast path as through Fastify, which takes those with a query', async () => {
    const { pod } = await viewer();
    const answerTo = async (path) => {
      const { status, headers } = await send(path, { headers: { origin: 'https://player.example' } });
      const { date, ...rest } = Object.fromEntries(headers);
      return { status, ...rest };
    };
    const fast = await answerTo(pod.path(0, 'start'));
    expect(fast).toEqual(await answerTo(`${pod.path(0, 'start')}?cb=1`));
    expect(fast).toMatchObject({ status: 204, 'access-control-allow-origin': 'https://player.example' });
    expect(fast).not.toHaveProperty('content-length');
  });

  it('give a pixel to whoever asks for one', async () => {
    const { pod, report } = await viewer();
    for (const answer of [
      await send(`${pod.path(0, 'impression')}?pixel=1`),
      await send(pod.path(0, 'start'), { headers: { accept: 'image/avif,image/webp,*/*;q=0.8' } }),
    ]) {
      expect(answer.status).toBe(200);
      expect(answer.text).toMatch(/^GIF89a/);
      expect(Object.fromEntries(answer.headers)).toMatchObject({
        'content-type': 'image/gif',
        'cache-control': 'no-store',
      });
    }
    expect((await report()).events).toEqual({ ...NONE, impression: 1, start: 1 });
  });

  it.each([
    'impression?cb=[CACHEBUSTING]&ts=%5BTIMESTAMP%5D',
    'impression?ord=%%CACHEBUSTER%%&x=%E0%A4%A',
    'impression&cb=123',
    'Impression/',
    'impression?redirect=1&code=1&code=2',
  ])('take %s as a plain impression', async (tail) => {
    const { pod, report } = await viewer();
    expect(await statusOf(`/t/${pod.token(0)}/${tail}`)).toBe(204);
    expect((await report()).events).toEqual({ ...NONE, impression: 1 });
  });

  it('count each error code once for an ad, and keep made-up codes in one figure', async () => {
    const { pod, report } = await viewer();
    const codes = ['401', '401', '405?cb=1', '[ERRORCODE]', '', '777', '778', '31337', '401&code=402'];
    for (const code of codes) expect(await statusOf(`/t/${pod.token(0)}/error?code=${code}`)).toBe(204);
    await send(`/t/${pod.token(BREAK_SLOT)}/error?code=1005`);
    const { errors, events } = await report();
    expect(errors).toEqual({ 401: 1, 405: 1, 1005: 1, unknown: 1, other: 1 });
    expect(events.error).toBe(5);
  });

  it("count a break's start once, whichever token carries it, and before there is a decision", async () => {
    const { pod, report } = await viewer();
    await tracking.database.decision.deleteMany({ where: { sessionId: pod.sessionId } });
    for (const slot of [BREAK_SLOT, 0, 1]) await send(pod.path(slot, 'breakStart'));
    expect((await report()).events).toEqual({ ...NONE, breakStart: 1 });
  });

  describe('for a click', () => {
    it('redirect to the stored address and to no other', async () => {
      const ad = adWithClickThrough('https://shop.example/café?cb=[CACHEBUSTING]');
      const { pod, report } = await viewer([{ ad }]);
      const answer = await send(`${pod.path(0, 'click')}?redirect=1&url=https://elsewhere.example/`);
      expect(answer.status).toBe(302);
      expect(answer.headers.get('location')).toMatch(/^https:\/\/shop\.example\/caf%C3%A9\?cb=\d{8}$/);
      expect(await statusOf(pod.path(0, 'click'))).toBe(204);
      expect(await statusOf(`${pod.path(0, 'click')}?redirect=https://elsewhere.example/`)).toBe(204);
      expect((await report()).events.click).toBe(1);
    });

    it('count without redirecting when the creative has no web address', async () => {
      const { pod, report } = await viewer([{}, { ad: adWithClickThrough('javascript:alert(1)') }]);
      for (const slot of [0, 1]) expect(await statusOf(`${pod.path(slot, 'click')}?redirect=1`)).toBe(204);
      expect((await report()).events.click).toBe(2);
    });
  });

  it('signed with the key before a rotation still count', async () => {
    const { pod, report } = await viewer();
    const token = new BeaconSigner(OLD_KEY).sign({ kind: 'slot', ...pod, slot: 0 }, Date.now() + 60_000);
    expect(await statusOf(`/t/${token}/impression`)).toBe(204);
    expect((await report()).events.impression).toBe(1);
  });

  it('count only as refusals when they are forged or expired, or name an unknown event or slot', async () => {
    const { pod, report } = await viewer();
    const sign = (key, lifeMs) => new BeaconSigner(key).sign({ kind: 'slot', ...pod, slot: 0 }, Date.now() + lifeMs);
    const answers = [
      [`/t/${sign('another key', 60_000)}/impression`, 403],
      [`/t/${pod.token(0).replace(`.${pod.breakKey}.0.`, `.${pod.breakKey}.1.`)}/impression`, 403],
      ['/t/nonsense/impression', 403],
      [`/t/${sign(SIGNING_KEY, -120_000)}/impression`, 410],
      [`/t/${pod.token(0)}/constructor`, 404],
      [pod.path(BREAK_SLOT, 'impression'), 404],
      [pod.path(7, 'impression'), 204],
    ];
    for (const [path, status] of answers) expect({ path, status: await statusOf(path) }).toEqual({ path, status });
    expect((await report()).events).toEqual(NONE);

    await eventually(async () => {
      const { days } = await tracking.product.ok('GET', '/v1/beacons/refusals');
      const expected = { forged: 3, expired: 1, unknownEvent: 2, noDecision: 1 };
      const total = (reason) => days.reduce((sum, day) => sum + day[reason], 0);
      expect(Object.fromEntries(Object.keys(expected).map((reason) => [reason, total(reason)]))).toEqual(expected);
    });
    expect((await tracking.product.request('GET', '/metrics')).text).toContain(
      'beacons_refused_total{reason="forged"} 3',
    );
  });
});
