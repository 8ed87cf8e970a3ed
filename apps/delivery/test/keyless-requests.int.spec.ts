import { setTimeout as sleep } from 'node:timers/promises';
import { signAuthToken } from '#formats/hls';
import { adsIn, beaconOf, titlesIn } from '../../../test/support/ads';
import { describeWithFfmpeg } from '../../../test/support/ffmpeg';
import { cueOf } from '../../../test/support/test-channel';
import { eventually } from '../../../test/support/wait';
import { DeliveryFixture } from './delivery-fixture';
import { KeylessClients } from './keyless-clients';

const KEY = 'a key that only the broadcaster has';
const FAR_MS = 45 * 60_000;

describeWithFfmpeg('what requests without a key can do to a break', () => {
  const fixture = new DeliveryFixture();
  beforeAll(() => fixture.start());
  afterAll(() => fixture.stop());

  let events = 0;
  /** Creates a channel with one stitched viewer, and helpers to act on it as other viewers and as the broadcaster. */
  async function createEvent() {
    const customAssetKey = `event-${++events}`;
    const broadcast = await fixture.createBroadcast({ warm: false, settings: { customAssetKey, hmacKey: KEY } });
    const watcher = await broadcast.open({ params: { team: 'watcher' } });
    await broadcast.warm();
    const [playlistUrl] = await broadcast.renditions(watcher.manifestUrl);
    const exp = Math.round(Date.now() / 1000) + 600;
    const requestPod = (stream_id, ad_break_id, query = {}) =>
      fixture.get(
        `/linear/pods/v1/adv/network/net/custom_asset/${customAssetKey}/pod.json?${new URLSearchParams({ stream_id, ad_break_id, ...query })}`,
      );
    return {
      broadcast,
      watcher,
      requestPod,
      announce: (id, inMs, more = {}) => broadcast.channel.announce(id, inMs, { expectedDuration: '4s', ...more }),
      read: (id) => broadcast.api(`/breaks/${id}`),
      askForPod: async (id, query) => requestPod((await broadcast.open()).sessionId, id, query),
      signed: (fields) => ({
        'auth-token': signAuthToken(KEY, { network_code: 'net', custom_asset_key: customAssetKey, exp, ...fields }),
      }),
      async watchUntil(edge) {
        // A stream that ran ahead of the clock would have its cues placed by the clock instead of by its dates.
        await sleep(Math.max(0, Date.parse(broadcast.dateOf(edge)) - Date.now()));
        await broadcast.advance(edge);
        return (await broadcast.atEdge(playlistUrl)).names.join(' ');
      },
      async beaconFor(id) {
        return beaconOf(adsIn(await broadcast.channel.vast((await broadcast.open()).sessionId, id))[0], 'impression');
      },
    };
  }

  const untilCounted = ({ channel }, id) =>
    eventually(async () => expect((await channel.report(id)).events.impression).toBe(1));

  /** Cues a break of 4 s at a segment, and waits until it has been placed. */
  async function cue({ broadcast, read }, id, segment, eventId = 1) {
    await broadcast.channel.cue(cueOf(4, eventId), { startTime: broadcast.dateOf(segment) });
    await eventually(async () =>
      expect(Date.parse((await read(id)).startTime)).toBe(Date.parse(broadcast.dateOf(segment))),
    );
  }

  it.concurrent('leaves a break that is far ahead alone, whatever a viewer reports or asks for', async () => {
    const event = await createEvent();
    const { broadcast, watcher, read } = event;
    await event.announce('half-time', FAR_MS);
    const before = await read('half-time');
    expect(titlesIn(await broadcast.channel.vast(watcher.sessionId))).toEqual([]);

    await fixture.get(await event.beaconFor('half-time'));
    await untilCounted(broadcast, 'half-time');
    expect((await event.askForPod('half-time', { pd: 3_600_000, scte35: cueOf(3_600) })).status).toBe(200);
    expect((await event.askForPod('half-time', { pd: 2_000 })).json.ads).toHaveLength(1);
    expect(await event.watchUntil(5)).toBe('c0 c1 c2 c3 c4');
    expect(await read('half-time')).toEqual(before);
    await fixture.breakwater.ok('PATCH', `${broadcast.channel.adBreaks}/half-time`, { expectedDuration: '5s' });

    await cue(event, 'half-time', 6);
    await event.watchUntil(7);
    expect(await event.watchUntil(11)).toBe('c0 c1 c2 c3 c4 c5 ad0 ad1 ad0 ad1 c10');
  });

  it.concurrent.each([
    ['an impression', 'that is due', 0],
    ['an impression', 'with no start time', undefined],
    ['an unsigned pod request', 'that is due', 0],
    ['an unsigned pod request', 'with no start time', undefined],
  ])('lets %s complete a break %s, and leaves its place and length to the cue', async (by, _when, inMs) => {
    const event = await createEvent();
    const { broadcast, watcher, read } = event;
    await event.announce('b', inMs);
    await event.announce('later', FAR_MS);
    if (by === 'an impression') await fixture.get(await event.beaconFor('b'));
    else await event.askForPod('b', { pd: 9_000, scte35: cueOf(9, 99) });
    await broadcast.channel.untilState('b', 'COMPLETE');

    const played = await read('b');
    expect(played.startTime).toBeUndefined();
    expect(played.endTime).toBeUndefined();
    expect(played.cue).toBeUndefined();
    expect(played.servedBreak).toEqual({ breakDetectTime: expect.any(String) });
    expect(await event.watchUntil(5)).toBe('c0 c1 c2 c3 c4');
    expect(titlesIn(await broadcast.channel.vast(watcher.sessionId))).toEqual(['red', 'blue']);

    await cue(event, 'b', 6);
    await event.watchUntil(7);
    expect(await event.watchUntil(11)).toBe('c0 c1 c2 c3 c4 c5 ad0 ad1 ad0 ad1 c10');
    expect((await read('later')).state).toBe('SCHEDULED');
  });

  it.concurrent('starts a break for a signed request, with only what its token vouches for', async () => {
    const event = await createEvent();
    await event.announce('b', undefined);
    await event.askForPod('b', { pd: 9_000 });
    await event.broadcast.channel.untilState('b', 'COMPLETE');
    await event.askForPod('b', { pd: 3_000, scte35: cueOf(3_600), ...event.signed({ ad_break_id: 'b', pd: 3_000 }) });
    await eventually(async () => expect((await event.read('b')).servedBreak.detectedDuration).toBe('3s'));
    const { startTime, endTime, cue } = await event.read('b');
    expect(Date.parse(endTime) - Date.parse(startTime)).toBe(3_000);
    expect(cue).toBeUndefined();
  });

  it.concurrent('keeps a cancelled or expired break as it is, even for a signed request', async () => {
    const event = await createEvent();
    const { broadcast } = event;
    await event.announce('cancelled', undefined);
    const beacon = await event.beaconFor('cancelled');
    await fixture.breakwater.ok('DELETE', `${broadcast.channel.adBreaks}/cancelled`);
    await event.announce('expired', -3_600_000);
    const before = await broadcast.api('/breaks');
    expect(before.breaks).toMatchObject([{ adBreakId: 'expired', state: 'EXPIRED' }]);

    await fixture.get(beacon);
    for (const id of ['cancelled', 'expired']) {
      for (const token of [{}, event.signed({ ad_break_id: id, pd: 4_000 })]) {
        expect((await event.askForPod(id, { pd: 4_000, ...token })).json.ads).toEqual([]);
      }
    }
    expect(await event.watchUntil(5)).toBe('c0 c1 c2 c3 c4');
    expect(await broadcast.api('/breaks')).toEqual(before);
  });

  it('gives a viewer the same playlists and pods, whatever other clients send to the keyless routes', async () => {
    const IDS = ['untimed', 'due', 'far'];
    /** Returns what the watcher is given, with the names that differ between channels taken out. */
    async function seenBy(event, edge) {
      const { broadcast, watcher, requestPod } = event;
      const stitched = await event.watchUntil(edge);
      const [interstitials] = await broadcast.renditions(watcher.interstitialsUrl);
      const { avails } = (await fixture.get(watcher.trackingUrl)).json;
      return {
        stitched,
        interstitials: (await fixture.get(interstitials)).text.match(/,DURATION=[\d.]+/g),
        avails: avails.map(({ availId, duration, ads }) => [availId, duration, ads.map(({ adTitle }) => adTitle)]),
        current: titlesIn(await broadcast.channel.vast(watcher.sessionId)),
        podServing: (await requestPod(event.streamId, 'far', { pd: 4_000 })).json.ads.map(
          ({ duration_ms }) => duration_ms,
        ),
        vmap: (await fixture.get(watcher.vmapUrl)).text.match(/breakId="\w+"/g).sort(),
      };
    }
    // The two breaks that can be current differ in length, so that a pod shows which one it is for.
    const steps = [
      [4, (event) => event.announce('far', FAR_MS, { matchParams: { scte35EventId: 3 } })],
      [5, (event) => event.announce('due', -60_000, { expectedDuration: '2s', matchParams: { scte35EventId: 2 } })],
      [6, (event) => event.announce('untimed', undefined)],
      [9, (event) => cue(event, 'untimed', 7)],
      [12, () => undefined],
    ];

    const [quiet, busy] = await Promise.all([createEvent(), createEvent()]);
    for (const event of [quiet, busy]) event.streamId = (await event.broadcast.open()).sessionId;
    const clients = new KeylessClients(fixture.breakwater, busy.broadcast, IDS);
    await clients.prepare();
    let seen;
    for (const [index, [edge, step]] of steps.entries()) {
      await Promise.all([step(quiet), step(busy)]);
      await clients.play(1_300 + index, 3);
      const [expected, actual] = await Promise.all([seenBy(quiet, edge), seenBy(busy, edge)]);
      expect({ edge, ...actual }).toEqual({ edge, ...expected });
      seen = actual;
    }

    expect(seen.stitched).toBe('c0 c1 c2 c3 c4 c5 c6 ad0 ad1 ad0 ad1 c11');
    const { breaks } = await busy.broadcast.api('/breaks');
    expect(
      breaks.map(({ adBreakId, state, startTime }) => ({ adBreakId, state, started: startTime !== undefined })),
    ).toEqual([
      { adBreakId: 'untimed', state: 'COMPLETE', started: true },
      { adBreakId: 'due', state: 'COMPLETE', started: false },
      { adBreakId: 'far', state: 'SCHEDULED', started: false },
    ]);
    const ofWatcher = busy.broadcast.calls('/vast').filter(({ query }) => query.get('team') === 'watcher');
    expect(ofWatcher.length).toBeLessThanOrEqual(IDS.length);
    expect(clients.succeeded.size).toBeGreaterThan(clients.operations.length / 2);
  });
});
