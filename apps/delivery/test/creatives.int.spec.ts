import { randomUUID } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { findBundledFfmpeg } from '#platform/packaging';
import { titlesIn } from '../../../test/support/ads';
import { describeWithFfmpeg } from '../../../test/support/ffmpeg';
import { startPartner } from '../../../test/support/loopback';
import { eventually } from '../../../test/support/wait';
import { DeliveryFixture } from './delivery-fixture';

describeWithFfmpeg('creative packaging', () => {
  const fixture = new DeliveryFixture();
  const mediaDir = join(fixture.folder, 'media');
  beforeAll(() =>
    fixture.start(({ port }) => ({
      env: { BREAKWATER_MEDIA_DIR: mediaDir, BREAKWATER_ALLOW_HOSTS: `127.0.0.1:${port}` },
    })),
  );
  afterAll(() => fixture.stop());

  it("packages a signed file once for a whole audience, at the announcement, and never as another ad's", async () => {
    let signature = 0;
    const ads = () => ['red', 'blue'].map((id) => ({ id, file: `signed?token=${id}-${++signature}` }));
    fixture.partner.on('/files/signed', ({ query }, response) =>
      response.writeHead(302, { location: `${query.get('token').split('-')[0]}.mp4` }).end(),
    );
    const broadcast = await fixture.createBroadcast({ ads, warm: false, settings: { prefetch: { margin: '0s' } } });
    await broadcast.channel.openSessions(10);
    await broadcast.channel.announce('soon', 1_000);
    await broadcast.channel.untilDecided('soon', 10);
    const creatives = await broadcast.packaged();
    const ready = {
      state: 'ready',
      durationMs: 2_000,
      profiles: ['tiny'],
      location: `${fixture.partner.url}/files/signed`,
    };
    expect(creatives).toMatchObject([ready, ready]);
    expect(fixture.partner.calls('/files/signed')).toHaveLength(2);
    const { nextPageToken } = await broadcast.api('/hls/creatives?pageSize=1');
    // A late decision that uses the file marks it as ready once more.
    const second = { ...creatives[1], updateTime: expect.any(String) };
    expect((await broadcast.api(`/hls/creatives?pageToken=${nextPageToken}`)).creatives).toEqual([second]);
  });

  /** Announces a break to an audience, and returns what was fetched from under `folder` once it is all packaged. */
  async function fetchedFor(folder, ads, files) {
    fixture.partner.on(`/files/${folder}/`, ({ path }) =>
      readFileSync(join(fixture.folder, /(\w+\.mp4)$/.exec(path)[1])),
    );
    const broadcast = await fixture.createBroadcast({
      ads,
      warm: false,
      settings: { prefetch: { lead: '1m', margin: '0s' } },
    });
    await broadcast.channel.announce('later', 3_600_000);
    await eventually(async () => {
      for (const viewer of await broadcast.channel.openSessions(3)) await broadcast.channel.vast(viewer, 'later');
      expect((await broadcast.api('/hls/creatives?state=ready')).creatives).toHaveLength(files);
    }, 90_000);
    return { broadcast, paths: fixture.partner.calls(`/files/${folder}/`).map(({ path }) => path) };
  }

  it('keeps two ads with one creative id, and fetches each once though its path has a fresh token', async () => {
    const more = { creative: { id: '8412' } };
    const ads = () => ['red', 'blue'].map((id) => ({ id, more, file: `fresh/${randomUUID()}/${id}.mp4?v=1` }));
    const { broadcast, paths } = await fetchedFor('fresh', ads, 2);
    expect(paths.map((path) => path.split('/').at(-1)).sort()).toEqual(['blue.mp4', 'red.mp4']);
    expect(titlesIn(await broadcast.channel.vast(await broadcast.channel.openSession(), 'later')).sort()).toEqual([
      'blue',
      'red',
    ]);
  });

  it('packages a file separately once its URL, which only looked signed, is given to a second viewer', async () => {
    const renders = [randomUUID(), randomUUID()];
    let calls = 0;
    const { paths } = await fetchedFor(
      'renders',
      () => [{ id: 'boots', file: `renders/${renders[calls++ % 2]}/red.mp4` }],
      2,
    );
    expect(paths.sort()).toEqual(renders.map((render) => `/files/renders/${render}/red.mp4`).sort());
  });

  it.each(['token', 'variant'])('packages separately two files that differ only in ?%s=, each once', async (name) => {
    const files = (name === 'token' ? ['boots', 'tea'] : ['9f86d081884c', '60303ae22b99']).map(
      (value) => `${name}/red.mp4?${name}=${value}`,
    );
    let calls = 0;
    await fetchedFor(name, () => [{ id: 'boots', file: files[calls++ % 2] }], 2);
    const fetched = fixture.partner.calls(`/files/${name}/`).map(({ query }) => `${name}/red.mp4?${query}`);
    expect(fetched.sort()).toEqual(files.sort());
  });

  it("keeps an ad from playing twice in a pod by the channel's signature parameters", async () => {
    const ads = () => [1, 2].map((pass) => ({ id: 'red', file: `red.mp4?pass=${pass}` }));
    const titlesWith = async (signatureParams) => {
      const pod = { separateAdvertisers: false };
      const { channel } = await fixture.createBroadcast({
        ads,
        warm: false,
        settings: { pod, delivery: { signatureParams } },
      });
      await channel.announce('later', 3_600_000);
      return titlesIn(await channel.vast(await channel.openSession(), 'later'));
    };
    expect(await titlesWith([])).toEqual(['red', 'red']);
    expect(await titlesWith(['pass'])).toEqual(['red']);
  });

  it('serves segments with ranges and cache headers', async () => {
    const origin = { ended: true, header: () => ['#EXT-X-PLAYLIST-TYPE:VOD'] };
    const broadcast = await fixture.createBroadcast({
      origin,
      settings: { schedule: { breaks: [{ timeOffset: 'start' }] } },
    });
    const [url] = await broadcast.renditions((await broadcast.open()).manifestUrl);
    const { uri } = (await broadcast.read(url)).segments[0];
    const { headers } = await fixture.get(uri);
    const size = Number(headers.get('content-length'));
    expect(headers.get('cache-control')).toContain('immutable');
    for (const [asked, status, range] of [
      [{ range: 'bytes=0-187' }, 206, `bytes 0-187/${size}`],
      [{ range: 'bytes=-10' }, 206, `bytes ${size - 10}-${size - 1}/${size}`],
      [{ range: `bytes=${size}-` }, 416, `bytes */${size}`],
      [{ range: 'bytes=0-1', 'if-range': '"other"' }, 200, null],
      [{ 'if-none-match': headers.get('etag') }, 304, null],
    ]) {
      const answer = await fixture.get(uri, { headers: asked });
      expect({ asked, status: answer.status, range: answer.headers.get('content-range') }).toEqual({
        asked,
        status,
        range,
      });
    }
    for (const path of ['packaged.json', '..%2F0.ts', '9.ts'])
      expect((await fixture.get(uri.replace('0.ts', path))).status).toBe(404);
    expect((await fixture.get(`/v1/media/assembled/${'A'.repeat(40)}/0.ts`)).status).toBe(404);
  });

  it('says why media failed, backs off, and calls no address that is not allowed', async () => {
    const outsider = await startPartner();
    const hidden = { id: 'hidden', linear: { mediaFiles: [{ url: `${outsider.url}/ad.mp4`, type: 'video/mp4' }] } };
    const broadcast = await fixture.createBroadcast({ ads: [{ id: 'missing' }, { id: 'junk' }, hidden] });
    const failures = await eventually(async () => {
      const { creatives } = await broadcast.api('/hls/creatives?state=failed');
      expect(creatives).toHaveLength(3);
      return Object.fromEntries(creatives.map(({ creativeId, failure }) => [creativeId, failure]));
    });
    await outsider.close();
    expect(failures).toMatchObject({
      missing: { code: 'MEDIA_UNREADABLE', message: expect.stringContaining('404'), count: 1 },
      junk: { code: 'MEDIA_UNREADABLE' },
      hidden: { code: 'REFUSED_ADDRESS' },
    });
    expect(outsider.calls()).toEqual([]);
    // Slate may be packaged meanwhile, in a folder named by its hash. No download or draft may be left.
    const leftovers = () => readdirSync(mediaDir).filter((name) => !/^[0-9a-f]{40}$/.test(name));
    await eventually(() => expect(leftovers()).toEqual([]));
    await eventually(async () => {
      await broadcast.warm();
      expect(fixture.partner.calls('/files/missing')).toHaveLength(2);
    });
    expect(fixture.partner.calls('/files/missing')[1].timeMs).toBeGreaterThanOrEqual(
      Date.parse(failures.missing.retryTime),
    );
  });

  it('runs without a usable ffmpeg, and says what is missing', async () => {
    const old = await findBundledFfmpeg();
    const cases = [
      [join(fixture.folder, 'no-ffmpeg'), 'FFMPEG_MISSING'],
      ...(old ? [[old.path, 'FFMPEG_UNTRUSTED']] : []),
    ];
    const [product] = fixture.breakwater.processes;
    for (const [path, reason] of cases) {
      await product.kill();
      await product.start({ BREAKWATER_FFMPEG: path });
      const broadcast = await fixture.createBroadcast();
      const { status, json } = await fixture.get((await broadcast.open()).manifestUrl);
      expect(status).toBe(503);
      expect(json.error.details[0].reason).toBe(reason);
      expect((await broadcast.api('/hls')).problems).toEqual([expect.stringContaining('install ffmpeg')]);
      expect((await broadcast.packaged())[0].failure.code).toBe(reason);
    }
  });
});
