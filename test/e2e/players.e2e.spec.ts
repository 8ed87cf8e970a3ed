import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { linearAd, writeVast } from '#formats/vast';
import { findBundledFfmpeg, findFfmpeg } from '#platform/packaging';
import { CONTENT_COLOUR, CREATIVES, LiveOrigin } from '#simulator';
import { startBreakwater } from '../support/breakwater';
import { describeWithBrowser, launchBrowser, openPage } from '../support/browser';
import { startPartner } from '../support/loopback';
import { projectPath } from '../support/project';
import { TestChannel } from '../support/test-channel';
import { eventually } from '../support/wait';

const FILES = {
  '/index.html': 'test/e2e/players/index.html',
  '/players.mjs': 'test/e2e/players/players.mjs',
  '/hls.js': 'node_modules/hls.js/dist/hls.min.js',
  '/video.js': 'node_modules/video.js/dist/video.min.js',
  '/videojs-contrib-ads.js': 'node_modules/videojs-contrib-ads/dist/videojs-contrib-ads.min.js',
  '/vast-client.mjs': 'node_modules/@dailymotion/vast-client/dist/vast-client.min.js',
};
const { fizz, motors, airways } = CREATIVES;
const PALETTE = { content: CONTENT_COLOUR, fizz: fizz.colour, motors: motors.colour, airways: airways.colour };
const EVENTS = ['impression', 'start', 'firstQuartile', 'midpoint', 'thirdQuartile', 'complete'];
const LIMIT_MS = 480_000;

describeWithBrowser("the demo's channel in Chromium", () => {
  const folder = mkdtempSync(join(tmpdir(), 'players-'));
  let breakwater, partner, browser, stream;

  beforeAll(async () => {
    // The ffmpeg from npm is preferred, since that is what a machine with none of its own uses.
    const ffmpeg = (await findBundledFfmpeg()) ?? (await findFfmpeg());
    [breakwater, partner, browser, stream] = await Promise.all([
      startBreakwater({ env: { BREAKWATER_FFMPEG: ffmpeg.path } }),
      startPartner(),
      launchBrowser(),
      LiveOrigin.start(ffmpeg, folder),
    ]);
    // Media is otherwise made when it is first asked for, and a player that waits for it falls out of the live window.
    await stream.prepare([fizz, motors, airways]);
    for (const [path, file] of Object.entries(FILES)) {
      const type = path.endsWith('.html') ? 'text/html' : 'text/javascript';
      partner.on(path, (_, response) => response.setHeader('content-type', type).end(readFileSync(projectPath(file))));
    }
    const toAd = ({ id, title, durationMs, cpm }) => {
      const mediaFiles = [{ url: `${stream.mediaUrl}/${id}.mp4`, type: 'video/mp4', width: 640, height: 360 }];
      const pricing = { model: 'cpm', currency: 'USD', amount: String(cpm) };
      return linearAd({ id, title, adSystem: 'Test', pricing, creative: { id }, linear: { durationMs, mediaFiles } });
    };
    partner.on('/tag', () => writeVast([fizz, motors].map(toAd), '4.2'));
  }, LIMIT_MS);

  afterAll(async () => {
    await browser.close();
    await Promise.all([breakwater.stop(), partner.close(), stream.stop()]);
    rmSync(folder, { recursive: true, force: true });
  });

  const channelWith = (settings) =>
    TestChannel.create(breakwater, {
      simulated: true,
      justInTimeDeadline: '10s',
      adServers: [{ id: 'server', url: `${partner.url}/tag`, timeout: '10s' }],
      ...settings,
    });

  async function play(how, ...urls) {
    const { page, errors } = await openPage(browser, `${partner.url}/index.html`);
    await page.evaluate(([name, args]) => window[name](...args), [how, [...urls, PALETTE]]);
    const untilSeen = async (colours) => {
      try {
        await eventually(
          async () => expect(await page.evaluate('window.seen')).toEqual({ colours, fatal: [] }),
          90_000,
        );
      } catch (error) {
        console.error(urls[0], await page.evaluate('window.notes.slice(-40)'));
        throw error;
      }
    };
    return { page, errors, untilSeen };
  }

  const expectCounts = ({ network, assetKey }, count) =>
    eventually(async () => {
      const { rows } = await breakwater.ok('GET', `/v1/networks/${network}/reports?channel=${assetKey}`);
      expect(rows[0].events).toMatchObject(Object.fromEntries(EVENTS.map((event) => [event, count])));
    });

  it(
    'hls.js plays through a break and back, stitched and with interstitials, and each event counts once',
    async () => {
      const channel = await channelWith({ origin: { hlsUrl: stream.hlsUrl } });
      const open = () => breakwater.ok('POST', `${channel.path}/sessions`, { reporting: 'server' });
      const [stitched, guided] = [await open(), await open()];
      await channel.announce('warm-up', 3_600_000);
      await channel.vast(stitched.sessionId, 'warm-up');
      await breakwater.ok('DELETE', `${channel.adBreaks}/warm-up`);
      await eventually(async () => {
        const { creatives } = await breakwater.ok('GET', `${channel.path}/hls/creatives`);
        expect(creatives).toMatchObject([{ state: 'ready' }, { state: 'ready' }]);
      }, 120_000);

      const players = await Promise.all(
        [stitched.manifestUrl, guided.interstitialsUrl].map((url) => play('playHls', url)),
      );
      await Promise.all(players.map(({ untilSeen }) => untilSeen(['content'])));
      stream.schedule(Date.now(), 8_000);
      await Promise.all(players.map(({ untilSeen }) => untilSeen(['content', 'fizz', 'motors', 'content'])));
      expect(players.flatMap(({ errors }) => errors)).toEqual([]);
      await Promise.all(players.map(({ page }) => page.close()));

      const { breaks } = await breakwater.ok('GET', `${channel.path}/breaks?state=COMPLETE`);
      expect(breaks).toHaveLength(1);
      await expectCounts(channel, 4);
    },
    LIMIT_MS,
  );

  it(
    'video.js with videojs-contrib-ads plays our VAST as a pre-roll, and its beacons are counted',
    async () => {
      const channel = await channelWith({
        schedule: { breaks: [{ id: 'opening', timeOffset: 'start', duration: '4s' }] },
      });
      const vastUrl = `${breakwater.url}/v1/sessions/${await channel.openSession()}/breaks/roll:opening/vast`;
      const { errors, untilSeen } = await play('playPreroll', vastUrl, `${stream.mediaUrl}/${airways.id}.mp4`);
      await untilSeen(['fizz', 'airways']);
      expect(errors).toEqual([]);
      await expectCounts(channel, 1);
    },
    LIMIT_MS,
  );
});
