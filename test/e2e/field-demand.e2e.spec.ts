import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { durationMsOf } from '#formats/vast';
import { Ffmpeg, findFfmpeg, generateClip } from '#platform/packaging';
import { CREATIVES, SimulatedDemand } from '#simulator';
import { DeliveryFixture, VIDEO } from '../../apps/delivery/test/delivery-fixture';
import { expectRowsToFitContracts } from '../contracts/stored-rows';
import { adsIn } from '../support/ads';
import { readCorpus } from '../support/corpus';
import { describeWithCorpus } from '../support/describe-if';
import { describeWithFfmpeg } from '../support/ffmpeg';
import { describeWithKafka } from '../support/kafka';
import { cueOf } from '../support/test-channel';
import { eventually } from '../support/wait';

const BREAK_SECONDS = 24;
/** The length of the corpus's ad. */
const AD_MS = 10_000;
const VIEWERS = 40;
const STITCHED = 16;

const sum = (values) => values.reduce((total, value) => total + value, 0);
const token = (length) => randomBytes(length).toString('base64url').slice(0, length);

describeWithFfmpeg('a break with realistic ad server answers', () => {
  describe('in one process', () => testBreak('process'));
  describeWithKafka('over Kafka', () => testBreak('cluster'));
});

function testBreak(mode) {
  const fixture = new DeliveryFixture();
  let clip;
  beforeAll(async () => {
    const file = join(fixture.folder, 'ad.mp4');
    await Promise.all([
      fixture.start({ mode, services: ['breaks,cues', 'decisioning', 'tracking', 'delivery'] }),
      generateClip(new Ffmpeg(await findFfmpeg()), file, { ...VIDEO, colour: '#ff0000', durationMs: AD_MS }),
    ]);
    clip = readFileSync(file);
  });
  afterAll(() => fixture.stop());

  /** Plays one break. `allowedMs` is what the ad server has for a viewer, and its media is below `mediaPath`. */
  async function play({ tagUrl, mediaPath, allowedMs }) {
    fixture.partner.on(mediaPath, () => clip);
    const adServers = [{ id: 'server', url: tagUrl, cpm: 10, timeout: '10s' }];
    const broadcast = await fixture.createBroadcast({
      warm: false,
      settings: { adServers, prefetch: { lead: '2s', margin: '0s' } },
    });
    const { channel } = broadcast;
    const numbers = Array.from({ length: VIEWERS }, (_, index) => index + 1);
    const viewers = await Promise.all(numbers.map((viewer) => broadcast.open({ params: { viewer } })));
    const announcement = { expectedDuration: `${BREAK_SECONDS}s`, matchParams: { scte35EventId: 7 } };
    await channel.announce('half-time', 2_000, announcement);
    await channel.untilDecided('half-time', VIEWERS, 90_000);
    broadcast.files = 2;
    expect((await broadcast.packaged()).map(({ state }) => state)).toEqual(['ready', 'ready']);

    broadcast.edge = Math.ceil((Date.now() - broadcast.zeroMs) / 1000);
    const playlists = await Promise.all(
      viewers.slice(0, STITCHED).map(async ({ manifestUrl }) => (await broadcast.renditions(manifestUrl))[0]),
    );
    const reload = () => Promise.all(playlists.map((url) => broadcast.atEdge(url)));
    await reload();
    const first = broadcast.edge + 1;
    await channel.cue(cueOf(BREAK_SECONDS, 7), { startTime: broadcast.dateOf(first) });
    await channel.untilState('half-time', 'COMPLETE');
    const pods = await Promise.all(
      viewers.slice(STITCHED).map(({ sessionId }) => channel.vast(sessionId, 'half-time')),
    );
    broadcast.mark(first, BREAK_SECONDS);
    broadcast.edge = first + 1;
    await reload();
    broadcast.edge = first + BREAK_SECONDS + 2;
    const stitched = await reload();

    const msOf = (kind) =>
      stitched.map(({ segments, names }) =>
        Math.round(sum(segments.filter((_, at) => names[at].startsWith(kind)).map(({ durationMs }) => durationMs))),
      );
    const adMs = [...msOf('ad'), ...pods.map((pod) => sum(adsIn(pod).map(durationMsOf)))];
    expect(adMs).toEqual(numbers.map(allowedMs));
    expect(new Set(adMs.slice(0, STITCHED)).size).toBeGreaterThan(1);
    expect(fixture.partner.calls(mediaPath)).toHaveLength(2);
    await eventually(async () =>
      expect(await channel.report('half-time')).toMatchObject({
        decisions: { prefetched: VIEWERS, justInTime: 0 },
        fillRate: expect.closeTo(sum(adMs) / 1000 / (VIEWERS * BREAK_SECONDS)),
        given: { viewers: VIEWERS, adSeconds: sum(adMs) / 1000, slateSeconds: sum(msOf('slate')) / 1000, leftOut: {} },
      }),
    );
    return pods;
  }

  it("gives VAST and stitched viewers the simulator's ads, fetches each once, and reports what they held", async () => {
    const creatives = [CREATIVES.fizz, CREATIVES.airways].map((creative) => ({ ...creative, durationMs: AD_MS }));
    const adServer = { id: 'server', creatives, capacity: 1e6, latencyMs: 0, failureRate: 0 };
    const demand = await SimulatedDemand.start({
      kind: 'field',
      adServer,
      bidders: [],
      mediaUrl: `${fixture.partner.url}/cdn`,
    });
    await play({
      tagUrl: demand.sources({ capped: false }).adServers[0].url,
      mediaPath: '/cdn/',
      allowedMs: (viewer) => demand.allowedMs(viewer, { roomMs: BREAK_SECONDS * 1000 }),
    }).finally(() => demand.stop());
    expect(demand.wrappersFollowed).toBeGreaterThan(0);
    await expectRowsToFitContracts(fixture.breakwater.databaseUrl);
  });

  describeWithCorpus("with Google Ad Manager's answer", () => {
    /**
     * Rewrites the sample to point at loopback, with fresh tokens. Even viewers also get a second creative, made from
     * the first.
     */
    function answerFor(viewer) {
      const sample = readCorpus('vast/field/amzn-gam-preroll.xml').toString();
      const [ad] = /<Ad [^]*<\/Ad>/.exec(sample);
      const second = ad.replace(/(<Ad id="|<Creative id="|\/videoplayback\/id\/)/g, '$&2');
      return sample
        .replace(ad, () => (viewer % 2 === 0 ? ad + second : ad))
        .replace(/(?<!xmlns:xsi=")https?:\/\/[\w.-]+/g, `${fixture.partner.url}/google`)
        .replace(/\b(x?ai|sigh?)=([\w-]+)/g, (_, name, value) => `${name}=${token(value.length)}`)
        .replace(/\/expire\/\d+/g, `/expire/${Math.floor(Date.now() / 1000) + 21_600 + viewer}`)
        .replace(/\/signature\/[\w.]+/g, () => `/signature/${randomBytes(40).toString('hex')}`);
    }

    it('gives VAST and stitched viewers its ads, fetches each once, and reports what they held', async () => {
      const hosts = new Set(answerFor(2).match(/(?<!xmlns:xsi=")https?:\/\/[^/]+/g));
      expect([...hosts]).toEqual([fixture.partner.url]);
      fixture.partner.on('/google/tag', ({ query }) => answerFor(Number(query.get('viewer'))));
      const pods = await play({
        tagUrl: `${fixture.partner.url}/google/tag?viewer=[player_params.viewer]`,
        mediaPath: '/google/videoplayback/',
        allowedMs: (viewer) => (viewer % 2 === 0 ? 2 * AD_MS : AD_MS),
      });
      expect(new Set(pods.map((pod) => /\/signature\/(\w+)/.exec(pod)[1])).size).toBe(pods.length);
    });
  });
}
