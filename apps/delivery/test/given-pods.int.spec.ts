import { titlesIn } from '../../../test/support/ads';
import { describeWithFfmpeg } from '../../../test/support/ffmpeg';
import { eventually } from '../../../test/support/wait';
import { DeliveryFixture } from './delivery-fixture';

describeWithFfmpeg('the pod that a stitched viewer is given', () => {
  const fixture = new DeliveryFixture();
  beforeAll(() => fixture.start());
  afterAll(() => fixture.stop());

  /** Joins a viewer and marks a break of 4 s. `play` returns the names of the segments in it. */
  async function beforeBreak(broadcast, session?) {
    const { sessionId, manifestUrl } = session ?? (await broadcast.open());
    const [url] = await broadcast.renditions(manifestUrl);
    await broadcast.atEdge(url);
    broadcast.mark(4, 4);
    await broadcast.advance(5);
    const [adBreakId] = await broadcast.started();
    const play = async () => {
      await broadcast.atEdge(url);
      await broadcast.advance(10);
      return (await broadcast.atEdge(url)).names.slice(4, -2);
    };
    const reportBecomes = (expected) =>
      eventually(async () => expect(await broadcast.channel.report(adBreakId)).toMatchObject(expected));
    return { sessionId, adBreakId, play, reportBecomes };
  }

  it.concurrent('is slate with its cause when the media is a 404, and VAST then holds no ad either', async () => {
    const broadcast = await fixture.createBroadcast({ ads: [{ id: 'gone', seconds: 4, file: 'missing.mp4' }] });
    const { sessionId, adBreakId, play, reportBecomes } = await beforeBreak(broadcast);
    expect(new Set(await play())).toEqual(new Set(['slate']));
    await reportBecomes({
      fillRate: 0,
      fullPods: 0,
      unfilledSecondsByReason: { media_failed: 4 },
      decided: { fillRate: 1 },
      given: { viewers: 1, adSeconds: 0, slateSeconds: 4, contentSeconds: 0 },
    });
    expect(titlesIn(await broadcast.channel.vast(sessionId, adBreakId))).toEqual([]);
    const { given } = await broadcast.channel.explanation(sessionId, adBreakId);
    expect(given).toMatchObject({ format: 'hls', leftOut: [{ creativeId: 'gone', reason: 'media_failed' }] });
  });

  it.concurrent('is the pod that the viewer already has as VAST, counted once', async () => {
    // The break's date is set when the origin is made, so a session opened after packaging could be a late joiner's.
    const broadcast = await fixture.createBroadcast({ warm: false });
    const session = await broadcast.open();
    await broadcast.warm();
    const { sessionId, adBreakId, play, reportBecomes } = await beforeBreak(broadcast, session);
    expect(titlesIn(await broadcast.channel.vast(sessionId, adBreakId))).toEqual(['red', 'blue']);
    expect(await play()).toEqual(['ad0', 'ad1', 'ad0', 'ad1']);
    await reportBecomes({ fillRate: 1, adsGiven: 2, given: { viewers: 1, adSeconds: 4 } });
    const { pods } = await broadcast.api(`/hls/sessions/${sessionId}/pods`);
    expect(pods).toMatchObject([{ ads: [{ creativeId: 'red' }, { creativeId: 'blue' }] }]);
  });

  it.concurrent('is cut short when a cue-in ends its break early', async () => {
    const broadcast = await fixture.createBroadcast();
    const { sessionId, manifestUrl } = await broadcast.open();
    const [url] = await broadcast.renditions(manifestUrl);
    await broadcast.atEdge(url);
    broadcast.tags[4] = '#EXT-X-CUE-OUT:8';
    await broadcast.advance(5);
    await broadcast.atEdge(url);
    const [adBreakId] = await broadcast.started();
    const reported = (expected) =>
      eventually(async () => expect(await broadcast.channel.report(adBreakId)).toMatchObject(expected));
    await reported({ fillRate: 0.5, given: { adSeconds: 4, slateSeconds: 4 } });

    broadcast.tags[6] = '#EXT-X-CUE-IN';
    await broadcast.advance(9);
    for (let reload = 0; reload < 2; reload++)
      expect((await broadcast.atEdge(url)).names.slice(4, 7)).toEqual(['ad0', 'ad1', 'c6']);
    await reported({
      fillRate: 1,
      requestedSeconds: 2,
      unfilledSeconds: 0,
      adsGiven: 1,
      given: { viewers: 1, fullPods: 1, adSeconds: 2, slateSeconds: 0, leftOut: { cut_short: 1 } },
    });
    expect((await broadcast.channel.explanation(sessionId, adBreakId)).given).toMatchObject({
      breakMs: 2_000,
      adMs: 2_000,
    });
  });

  it.concurrent(
    'is decided again if its ad would expire after the break starts but before the player reaches it',
    async () => {
      let adServerCalls = 0;
      const ads = () => [{ id: 'red', more: { expiresSeconds: ++adServerCalls === 1 ? 20 : undefined } }];
      const broadcast = await fixture.createBroadcast({
        ads,
        warm: false,
        origin: { targetSeconds: 6 },
        settings: { prefetch: { margin: '9s' } },
      });
      const [url] = await broadcast.renditions((await broadcast.open()).manifestUrl);
      await broadcast.atEdge(url);
      await broadcast.channel.announce('b', 10_000);
      // A viewer at the live edge would need another ad only after 18 s, so a call within 15 s is due to the lag.
      await eventually(() => expect({ adServerCalls }).toEqual({ adServerCalls: 2 }), 15_000);
      await eventually(async () =>
        expect(await broadcast.channel.report('b')).toMatchObject({ viewers: 1, demand: { requests: 2 } }),
      );
    },
  );

  it.concurrent('leaves unfilled time to the programme, if the channel asks for that', async () => {
    const broadcast = await fixture.createBroadcast({
      ads: [{ id: 'red' }],
      settings: { delivery: { unfilled: 'content' } },
    });
    const { play, reportBecomes } = await beforeBreak(broadcast);
    expect(await play()).toEqual(['ad0', 'ad1', 'c6', 'c7']);
    await reportBecomes({ fillRate: 0.5, given: { adSeconds: 2, slateSeconds: 0, contentSeconds: 2 } });
  });
});
