import { titlesIn } from '../../../test/support/ads';
import { describeWithFfmpeg } from '../../../test/support/ffmpeg';
import { eventually } from '../../../test/support/wait';
import { Stage } from './stage';

describeWithFfmpeg('what a stitched viewer was given', () => {
  const stage = new Stage();
  beforeAll(() => stage.start());
  afterAll(() => stage.stop());

  /** Joins a viewer and marks a break of 4 s. `play` gives the names of the segments in it. */
  async function beforeBreak(show, session?) {
    const { sessionId, manifestUrl } = session ?? (await show.open());
    const [url] = await show.renditions(manifestUrl);
    await show.atEdge(url);
    show.mark(4, 4);
    await show.advance(5);
    const [adBreakId] = await show.started();
    const play = async () => {
      await show.atEdge(url);
      await show.advance(10);
      return (await show.atEdge(url)).names.slice(4, -2);
    };
    const reportBecomes = (expected) =>
      eventually(async () => expect(await show.channel.report(adBreakId)).toMatchObject(expected));
    return { sessionId, adBreakId, play, reportBecomes };
  }

  it.concurrent('is slate with its cause when the media is a 404, and VAST then holds no ad either', async () => {
    const show = await stage.show({ ads: [{ id: 'gone', seconds: 4, file: 'missing.mp4' }] });
    const { sessionId, adBreakId, play, reportBecomes } = await beforeBreak(show);
    expect(new Set(await play())).toEqual(new Set(['slate']));
    await reportBecomes({
      fillRate: 0,
      fullPods: 0,
      unfilledSecondsByReason: { media_failed: 4 },
      decided: { fillRate: 1 },
      given: { viewers: 1, adSeconds: 0, slateSeconds: 4, contentSeconds: 0 },
    });
    expect(titlesIn(await show.channel.vast(sessionId, adBreakId))).toEqual([]);
    const { given } = await show.channel.explanation(sessionId, adBreakId);
    expect(given).toMatchObject({ format: 'hls', leftOut: [{ creativeId: 'gone', reason: 'media_failed' }] });
  });

  it.concurrent('is the pod that the viewer already has as VAST, counted once', async () => {
    // The break's date is fixed with the origin, and a session opened after packaging could be a late joiner's.
    const show = await stage.show({ warm: false });
    const session = await show.open();
    await show.warm();
    const { sessionId, adBreakId, play, reportBecomes } = await beforeBreak(show, session);
    expect(titlesIn(await show.channel.vast(sessionId, adBreakId))).toEqual(['red', 'blue']);
    expect(await play()).toEqual(['ad0', 'ad1', 'ad0', 'ad1']);
    await reportBecomes({ fillRate: 1, adsGiven: 2, given: { viewers: 1, adSeconds: 4 } });
    const { pods } = await show.api(`/hls/sessions/${sessionId}/pods`);
    expect(pods).toMatchObject([{ ads: [{ creativeId: 'red' }, { creativeId: 'blue' }] }]);
  });

  it.concurrent('goes only as far as a break that a cue-in ends early', async () => {
    const show = await stage.show();
    const { sessionId, manifestUrl } = await show.open();
    const [url] = await show.renditions(manifestUrl);
    await show.atEdge(url);
    show.tags[4] = '#EXT-X-CUE-OUT:8';
    await show.advance(5);
    await show.atEdge(url);
    const [adBreakId] = await show.started();
    const reported = (expected) =>
      eventually(async () => expect(await show.channel.report(adBreakId)).toMatchObject(expected));
    await reported({ fillRate: 0.5, given: { adSeconds: 4, slateSeconds: 4 } });

    show.tags[6] = '#EXT-X-CUE-IN';
    await show.advance(9);
    for (let reload = 0; reload < 2; reload++)
      expect((await show.atEdge(url)).names.slice(4, 7)).toEqual(['ad0', 'ad1', 'c6']);
    await reported({
      fillRate: 1,
      requestedSeconds: 2,
      unfilledSeconds: 0,
      adsGiven: 1,
      given: { viewers: 1, fullPods: 1, adSeconds: 2, slateSeconds: 0, leftOut: { cut_short: 1 } },
    });
    expect((await show.channel.explanation(sessionId, adBreakId)).given).toMatchObject({ breakMs: 2_000, adMs: 2_000 });
  });

  it.concurrent(
    "is bought again if it would last until the break, but not until the player's own time there",
    async () => {
      let calls = 0;
      const ads = () => [{ id: 'red', more: { expiresSeconds: ++calls === 1 ? 20 : undefined } }];
      const show = await stage.show({
        ads,
        warm: false,
        origin: { targetSeconds: 6 },
        settings: { prefetch: { margin: '9s' } },
      });
      const [url] = await show.renditions((await show.open()).manifestUrl);
      await show.atEdge(url);
      await show.channel.announce('b', 10_000);
      // Until 18 s have passed, a viewer who was not behind would have no need of another ad.
      await eventually(() => expect(calls).toBe(2), 15_000);
      await eventually(async () =>
        expect(await show.channel.report('b')).toMatchObject({ viewers: 1, demand: { requests: 2 } }),
      );
    },
  );

  it.concurrent('is the programme for the time that ads leave, where the channel asks for that', async () => {
    const show = await stage.show({ ads: [{ id: 'red' }], settings: { delivery: { unfilled: 'content' } } });
    const { play, reportBecomes } = await beforeBreak(show);
    expect(await play()).toEqual(['ad0', 'ad1', 'c6', 'c7']);
    await reportBecomes({ fillRate: 0.5, given: { adSeconds: 2, slateSeconds: 0, contentSeconds: 2 } });
  });
});
