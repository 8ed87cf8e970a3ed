import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describeWithBrowser } from '../../../test/support/browser';
import { describeWithFfmpeg, runFfmpeg } from '../../../test/support/ffmpeg';
import { TestChannel } from '../../../test/support/test-channel';
import { eventually } from '../../../test/support/wait';
import { addressOf, card, expectText, field, press, useConsole } from './harness';

const PROGRAMME_SECONDS = 180;
const LISTING = '#EXTM3U\n#EXT-X-STREAM-INF:BANDWIDTH=200000,RESOLUTION=64x36\nlive.m3u8\n';
const SOURCE = '-f lavfi -i color=green:size=64x36:rate=25 -f lavfi -i anullsrc=r=48000 -c:v libx264 -bf 0 -g 25';
const QUARTILES = ['impression', 'start', 'firstQuartile', 'midpoint', 'thirdQuartile', 'complete'];

/** One-second segments that come with the clock, with a 2 s break in every 5 s. */
function livePlaylist(zeroMs) {
  const segments = Array.from({ length: Math.floor((Date.now() - zeroMs) / 1000) }, (_, n) => {
    const marker = { 5: '#EXT-X-CUE-OUT:2', 7: '#EXT-X-CUE-IN' }[n < 5 ? 0 : 5 + (n % 5)];
    return [...(marker ? [marker] : []), '#EXTINF:1,', `c${n}.ts`].join('\n');
  });
  const date = `#EXT-X-PROGRAM-DATE-TIME:${new Date(zeroMs).toISOString()}`;
  return ['#EXTM3U', '#EXT-X-TARGETDURATION:1', '#EXT-X-MEDIA-SEQUENCE:0', date, ...segments, ''].join('\n');
}

describeWithBrowser("the console's preview", () => {
  const harness = useConsole();

  describeWithFfmpeg('with ffmpeg', () => {
    const folder = mkdtempSync(join(tmpdir(), 'console-preview-'));
    afterAll(() => rmSync(folder, { recursive: true, force: true }));

    it('plays the channel with its ads, and sends beacons only when told to', async () => {
      const make = (options, file) => runFfmpeg([...`${SOURCE} ${options}`.split(' '), join(folder, file)]);
      await make('-t 2', 'ad.mp4');
      await make(`-t ${PROGRAMME_SECONDS} -f hls -hls_time 1`, 'c.m3u8');
      const { partner, product } = harness;
      const zeroMs = Date.now() - 4_000;
      partner.on('/origin/', ({ path }, response) => {
        response.setHeader('access-control-allow-origin', '*');
        if (path.endsWith('main.m3u8')) return LISTING;
        return path.endsWith('.m3u8') ? livePlaylist(zeroMs) : readFileSync(join(folder, path.split('/').at(-1)));
      });
      const trackers = Object.fromEntries(QUARTILES.map((event) => [event, [`${partner.url}/track/${event}`]]));
      const mediaFiles = [{ url: `${partner.url}/origin/ad.mp4`, width: 64, height: 36 }];
      const creatives = [{ title: 'Boots', duration: '2s', mediaFiles, trackers }];
      await product.ok('PUT', '/v1/networks/net/campaigns/boots', { cpm: 20, creatives });
      const channel = await TestChannel.create(product, {
        origin: { hlsUrl: `${partner.url}/origin/main.m3u8` },
        cues: { repeatWindow: '0s' },
      });

      const page = await harness.open(addressOf(channel, '/preview'));
      const untilTicked = (label) => card(page, 'Beacons').getByLabel(label).first().waitFor({ timeout: 70_000 });
      await press(page, 'Start the preview');
      await untilTicked('Impression: Reached');
      await expectText(card(page, 'Beacons'), 'Boots 2 s');
      await press(page, 'Stop');
      expect(partner.calls('/track/')).toEqual([]);

      await field(page, 'Send its beacons, which are counted and billed').check();
      await press(page, 'Start the preview');
      await untilTicked('Complete: Sent');
      await eventually(async () => {
        const heard = new Set(partner.calls('/track/').map(({ path }) => path.split('/').at(-1)));
        expect([...heard].sort()).toEqual(QUARTILES.toSorted());
        const { delivery } = await product.ok('GET', '/v1/networks/net/campaigns/boots');
        expect(delivery.impressions).toBeGreaterThan(0);
      });
      expect(partner.calls().filter(({ headers }) => headers.authorization)).toEqual([]);

      await press(page, 'Stop');
      await eventually(async () => expect((await product.ok('GET', `${channel.path}/demand`)).viewers).toBe(0));
    });
  });

  it('says so when there is no ffmpeg', async () => {
    const [server] = harness.product.processes;
    await server.kill();
    await server.start({ BREAKWATER_FFMPEG: join(tmpdir(), 'no-such-ffmpeg') });
    const channel = await TestChannel.create(harness.product, {
      origin: { hlsUrl: `${harness.partner.url}/none.m3u8` },
    });
    const page = await harness.open(addressOf(channel, '/preview'));
    await expectText(card(page, 'Player'), 'HLS output needs ffmpeg');
  });
});
