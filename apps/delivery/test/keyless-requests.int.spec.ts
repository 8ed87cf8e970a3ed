import { setTimeout as sleep } from 'node:timers/promises';
import { signAuthToken } from '#formats/hls';
import { adsIn, beaconOf, titlesIn } from '../../../test/support/ads';
import { describeWithFfmpeg } from '../../../test/support/ffmpeg';
import { cueOf } from '../../../test/support/test-channel';
import { eventually } from '../../../test/support/wait';
import { Strangers } from './keyless-clients';
import { Stage } from './stage';

const KEY = 'a key that only the broadcaster has';
const FAR_MS = 45 * 60_000;

describeWithFfmpeg('who changes the channel', () => {
  const stage = new Stage();
  beforeAll(() => stage.start());
  afterAll(() => stage.stop());

  let events = 0;
  /** A channel with one stitched viewer, and what other viewers and the broadcaster can do to it. */
  async function event() {
    const customAssetKey = `event-${++events}`;
    const show = await stage.show({ warm: false, settings: { customAssetKey, hmacKey: KEY } });
    const watcher = await show.open({ params: { team: 'watcher' } });
    await show.warm();
    const [playlistUrl] = await show.renditions(watcher.manifestUrl);
    const exp = Math.round(Date.now() / 1000) + 600;
    const podOf = (stream_id, ad_break_id, query = {}) =>
      stage.get(
        `/linear/pods/v1/adv/network/net/custom_asset/${customAssetKey}/pod.json?${new URLSearchParams({ stream_id, ad_break_id, ...query })}`,
      );
    return {
      show,
      watcher,
      podOf,
      announce: (id, inMs, more = {}) => show.channel.announce(id, inMs, { expectedDuration: '4s', ...more }),
      read: (id) => show.api(`/breaks/${id}`),
      askForPod: async (id, query) => podOf((await show.open()).sessionId, id, query),
      signed: (fields) => ({
        'auth-token': signAuthToken(KEY, { network_code: 'net', custom_asset_key: customAssetKey, exp, ...fields }),
      }),
      async watchUntil(edge) {
        // A stream that ran ahead of the clock would have its cues placed by the clock instead of by its dates.
        await sleep(Math.max(0, Date.parse(show.dateOf(edge)) - Date.now()));
        await show.advance(edge);
        return (await show.atEdge(playlistUrl)).names.join(' ');
      },
      async beaconFor(id) {
        return beaconOf(adsIn(await show.channel.vast((await show.open()).sessionId, id))[0], 'impression');
      },
    };
  }

  const untilCounted = ({ channel }, id) =>
    eventually(async () => expect((await channel.report(id)).events.impression).toBe(1));

  /** Cues a break of 4 s at a segment, and waits until it has been placed. */
  async function cue({ show, read }, id, segment, eventId = 1) {
    await show.channel.cue(cueOf(4, eventId), { startTime: show.dateOf(segment) });
    await eventually(async () => expect(Date.parse((await read(id)).startTime)).toBe(Date.parse(show.dateOf(segment))));
  }

  it.concurrent('leaves a break that is far ahead alone, whatever a viewer reports or asks for', async () => {
    const on = await event();
    const { show, watcher, read } = on;
    await on.announce('half-time', FAR_MS);
    const before = await read('half-time');
    expect(titlesIn(await show.channel.vast(watcher.sessionId))).toEqual([]);

    await stage.get(await on.beaconFor('half-time'));
    await untilCounted(show, 'half-time');
    expect((await on.askForPod('half-time', { pd: 3_600_000, scte35: cueOf(3_600) })).status).toBe(200);
    expect((await on.askForPod('half-time', { pd: 2_000 })).json.ads).toHaveLength(1);
    expect(await on.watchUntil(5)).toBe('c0 c1 c2 c3 c4');
    expect(await read('half-time')).toEqual(before);
    await stage.breakwater.ok('PATCH', `${show.channel.adBreaks}/half-time`, { expectedDuration: '5s' });

    await cue(on, 'half-time', 6);
    await on.watchUntil(7);
    expect(await on.watchUntil(11)).toBe('c0 c1 c2 c3 c4 c5 ad0 ad1 ad0 ad1 c10');
  });

  it.concurrent.each([
    ['an impression', 'that is due', 0],
    ['an impression', 'with no start time', undefined],
    ['an unsigned pod request', 'that is due', 0],
    ['an unsigned pod request', 'with no start time', undefined],
  ])('lets %s complete a break %s, and leaves its place and length to the cue', async (by, _when, inMs) => {
    const on = await event();
    const { show, watcher, read } = on;
    await on.announce('b', inMs);
    await on.announce('later', FAR_MS);
    if (by === 'an impression') await stage.get(await on.beaconFor('b'));
    else await on.askForPod('b', { pd: 9_000, scte35: cueOf(9, 99) });
    await show.channel.untilState('b', 'COMPLETE');

    const played = await read('b');
    expect([played.startTime, played.endTime, played.cue]).toEqual([undefined, undefined, undefined]);
    expect(played.servedBreak).toEqual({ breakDetectTime: expect.any(String) });
    expect(await on.watchUntil(5)).toBe('c0 c1 c2 c3 c4');
    expect(titlesIn(await show.channel.vast(watcher.sessionId))).toEqual(['red', 'blue']);

    await cue(on, 'b', 6);
    await on.watchUntil(7);
    expect(await on.watchUntil(11)).toBe('c0 c1 c2 c3 c4 c5 ad0 ad1 ad0 ad1 c10');
    expect((await read('later')).state).toBe('SCHEDULED');
  });

  it.concurrent('starts a break for a signed request, with only what its token vouches for', async () => {
    const on = await event();
    await on.announce('b', undefined);
    await on.askForPod('b', { pd: 9_000 });
    await on.show.channel.untilState('b', 'COMPLETE');
    await on.askForPod('b', { pd: 3_000, scte35: cueOf(3_600), ...on.signed({ ad_break_id: 'b', pd: 3_000 }) });
    await eventually(async () => expect((await on.read('b')).servedBreak.detectedDuration).toBe('3s'));
    const { startTime, endTime, cue } = await on.read('b');
    expect([Date.parse(endTime) - Date.parse(startTime), cue]).toEqual([3_000, undefined]);
  });

  it.concurrent('keeps a cancelled or expired break as it is, even for a signed request', async () => {
    const on = await event();
    const { show } = on;
    await on.announce('cancelled', undefined);
    const beacon = await on.beaconFor('cancelled');
    await stage.breakwater.ok('DELETE', `${show.channel.adBreaks}/cancelled`);
    await on.announce('expired', -3_600_000);
    const before = await show.api('/breaks');
    expect(before.breaks).toMatchObject([{ adBreakId: 'expired', state: 'EXPIRED' }]);

    await stage.get(beacon);
    for (const id of ['cancelled', 'expired']) {
      for (const token of [{}, on.signed({ ad_break_id: id, pd: 4_000 })]) {
        expect((await on.askForPod(id, { pd: 4_000, ...token })).json.ads).toEqual([]);
      }
    }
    expect(await on.watchUntil(5)).toBe('c0 c1 c2 c3 c4');
    expect(await show.api('/breaks')).toEqual(before);
  });

  it('gives a viewer the same playlists and pods, whatever strangers send to the keyless routes', async () => {
    const IDS = ['untimed', 'due', 'far'];
    /** What the watcher is given, with the names that differ between channels taken out. */
    async function seenBy(on, edge) {
      const { show, watcher, podOf } = on;
      const stitched = await on.watchUntil(edge);
      const [interstitials] = await show.renditions(watcher.interstitialsUrl);
      const { avails } = (await stage.get(watcher.trackingUrl)).json;
      return {
        stitched,
        interstitials: (await stage.get(interstitials)).text.match(/,DURATION=[\d.]+/g),
        avails: avails.map(({ availId, duration, ads }) => [availId, duration, ads.map(({ adTitle }) => adTitle)]),
        current: titlesIn(await show.channel.vast(watcher.sessionId)),
        served: (await podOf(on.streamId, 'far', { pd: 4_000 })).json.ads.map(({ duration_ms }) => duration_ms),
        vmap: (await stage.get(watcher.vmapUrl)).text.match(/breakId="\w+"/g).sort(),
      };
    }
    // The two breaks that can be current differ in length, so that a pod shows which one it is for.
    const steps = [
      [4, (on) => on.announce('far', FAR_MS, { matchParams: { scte35EventId: 3 } })],
      [5, (on) => on.announce('due', -60_000, { expectedDuration: '2s', matchParams: { scte35EventId: 2 } })],
      [6, (on) => on.announce('untimed', undefined)],
      [9, (on) => cue(on, 'untimed', 7)],
      [12, () => undefined],
    ];

    const [quiet, busy] = await Promise.all([event(), event()]);
    for (const on of [quiet, busy]) on.streamId = (await on.show.open()).sessionId;
    const strangers = new Strangers(stage.breakwater, busy.show, IDS);
    await strangers.arrive();
    let seen;
    for (const [index, [edge, broadcast]] of steps.entries()) {
      await Promise.all([broadcast(quiet), broadcast(busy)]);
      await strangers.play(1_300 + index, 3);
      const [expected, actual] = await Promise.all([seenBy(quiet, edge), seenBy(busy, edge)]);
      expect({ edge, ...actual }).toEqual({ edge, ...expected });
      seen = actual;
    }

    expect(seen.stitched).toBe('c0 c1 c2 c3 c4 c5 c6 ad0 ad1 ad0 ad1 c11');
    const { breaks } = await busy.show.api('/breaks');
    expect(breaks.map(({ adBreakId, state, startTime }) => [adBreakId, state, startTime !== undefined])).toEqual([
      ['untimed', 'COMPLETE', true],
      ['due', 'COMPLETE', false],
      ['far', 'SCHEDULED', false],
    ]);
    const ofWatcher = busy.show.calls('/vast').filter(({ query }) => query.get('team') === 'watcher');
    expect(ofWatcher.length).toBeLessThanOrEqual(IDS.length);
    expect(strangers.served.size).toBeGreaterThan(strangers.operations.length / 2);
  });
});
