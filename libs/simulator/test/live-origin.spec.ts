import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseMediaPlaylist, parsePlaylist } from '#formats/hls';
import { scanHls } from '#formats/markers';
import { ptsDistance } from '#formats/scte35';
import { Ffmpeg, findBundledFfmpeg } from '#platform/packaging';
import { CREATIVES, LiveOrigin } from '../src';
import { ptsAt } from '../src/encoder/planned-break';

const folder = mkdtempSync(join(tmpdir(), 'breakwater-live-'));
let binary, origin, renditionUrl;
beforeAll(async () => {
  binary = await findBundledFfmpeg();
  origin = await LiveOrigin.start(binary, folder);
  renditionUrl = new URL('180p.m3u8', origin.hlsUrl).href;
});
afterAll(async () => {
  await origin.stop();
  rmSync(folder, { recursive: true, force: true });
});

const bytesOf = async (url) => Buffer.from(await (await fetch(url)).arrayBuffer());

it('lists two renditions, and lets any page read them', async () => {
  const answer = await fetch(origin.hlsUrl);
  expect(answer.headers.get('access-control-allow-origin')).toBe('*');
  expect(parsePlaylist(await answer.text(), origin.hlsUrl).renditions).toHaveLength(2);
  expect((await fetch(new URL('720p.m3u8', origin.hlsUrl))).status).toBe(404);
});

it('marks a break on segment boundaries, with cues whose times are those of the stream', async () => {
  const { startMs, durationMs, cueOut, cueIn } = origin.schedule(Date.now() - 12_001, 3_000);
  expect(startMs % 2_000).toBe(0);
  expect(durationMs).toBe(4_000);
  expect(scanHls(await bytesOf(renditionUrl))).toMatchObject({
    faults: [],
    breaks: [
      { startMs, durationMs, out: { scte35: cueOut, signal: { ptsTicks: ptsAt(startMs) } }, in: { scte35: cueIn } },
    ],
  });
});

it('plays through the joins of its loop with even timestamps, made by the packaged ffmpeg', async () => {
  const playlist = await bytesOf(renditionUrl);
  const segments = parseMediaPlaylist(playlist, renditionUrl).segments.slice(0, 6);
  const file = join(folder, 'joined.ts');
  writeFileSync(file, Buffer.concat(await Promise.all(segments.map(({ uri }) => bytesOf(uri)))));
  const log = await new Ffmpeg(binary).run(['-copyts', '-i', file, '-vf', 'showinfo', '-an', '-f', 'null', '-']);
  const ticks = [...log.matchAll(/ pts: *(-?\d+)/g)].map(([, pts]) => Number(pts));
  const startMs = Date.parse(/PROGRAM-DATE-TIME:(.*)/.exec(playlist.toString())[1]);
  expect(ticks).toHaveLength(6 * 60);
  expect(Math.abs(ptsDistance(ptsAt(startMs), ticks[0]))).toBe(0);
  expect(new Set(ticks.slice(1).map((pts, index) => pts - ticks[index]))).toEqual(new Set([3_000]));
});

it('serves an ad as an MP4, whole or in part', async () => {
  const url = `${origin.mediaUrl}/${CREATIVES.fizz.id}.mp4`;
  const part = await fetch(url, { headers: { range: 'bytes=4-7' } });
  expect(part.status).toBe(206);
  expect(await part.text()).toBe('ftyp');
  expect(part.headers.get('content-range')).toBe(`bytes 4-7/${(await bytesOf(url)).length}`);
});
