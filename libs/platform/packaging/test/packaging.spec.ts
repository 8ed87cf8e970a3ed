import { execFile, spawnSync } from 'node:child_process';
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import * as hls from '#formats/hls';
import {
  Ffmpeg,
  findBundledFfmpeg,
  findFfmpeg,
  generateClip,
  joinSegments,
  Packager,
  pruneCache,
  tagSegment,
} from '#platform/packaging';
import { describeIf } from '../../../../test/support/describe-if';
import { decode, describeWithFfmpeg } from '../../../../test/support/ffmpeg';

const describeWithBundled = describeIf(
  existsSync(join(__dirname, `../../../../node_modules/@ffmpeg-installer/${process.platform}-${process.arch}`)),
  'the optional @ffmpeg-installer/ffmpeg is not installed',
);

const folder = mkdtempSync(join(tmpdir(), 'packaging-'));
const at = (name) => join(folder, name);
afterAll(() => rmSync(folder, { recursive: true, force: true }));

const video = { width: 64, height: 36, bitrate: 100_000, frameRate: 25 };
const buildProfile = (fields) => hls.encodingProfileSchema.parse({ name: 'p', segmentSeconds: 1, ...fields });
const muxed = (container) => buildProfile({ container, video, audio: { bitrate: 32_000 } });
const small = { width: 64, height: 36, frameRate: 25 };

const run = (tool, args) =>
  promisify(execFile)(tool, ['-hide_banner', ...args], { encoding: 'buffer', maxBuffer: 1e8 });
const probe = async (file, ...args) => JSON.parse((await run('ffprobe', ['-of', 'json', ...args, file])).stdout);
const playlistPath = (packaged) => join(packaged.folder, 'index.m3u8');

describeWithFfmpeg('with the system ffmpeg', () => {
  let ffmpeg, packager;
  const packageClip = async (id, profile) => {
    const { durationMs, segmentsMs } = await packager.package(id, at(`${id}.mp4`), profile);
    return { kind: 'ad', id, durationMs, segmentsMs: { [profile.name]: segmentsMs } };
  };

  beforeAll(async () => {
    ffmpeg = new Ffmpeg(await findFfmpeg());
    packager = new Packager(ffmpeg, at('cache'));
    await Promise.all([
      generateClip(ffmpeg, at('red.mp4'), { ...small, durationMs: 2400, colour: '#ff0000', toneHz: 1000 }),
      generateClip(ffmpeg, at('blue.mp4'), { width: 48, height: 48, durationMs: 1000, colour: '#0000ff' }),
      generateClip(ffmpeg, at('green.mp4'), { ...small, durationMs: 6000, colour: '#00ff00', toneHz: 440 }),
    ]);
  });

  it.each([
    ['muxed TS', { container: 'ts', video, audio: {} }, ['h264', 'aac']],
    ['muxed fMP4', { container: 'fmp4', video, audio: {} }, ['h264', 'aac']],
    ['video-only TS at 29.97', { container: 'ts', video: { ...video, frameRate: 29.97 } }, ['h264']],
    ['audio-only TS', { container: 'ts', audio: { sampleRate: 44_100 } }, ['aac']],
    ['audio-only fMP4', { container: 'fmp4', audio: {} }, ['aac']],
  ])('packages %s, with the durations and key frames that it reports', async (_, fields, codecs) => {
    const profile = buildProfile(fields);
    const packaged = await packager.package('red', at('red.mp4'), profile);
    const { streams, packets } = await probe(playlistPath(packaged), '-show_streams', '-show_packets');
    expect(streams.map((stream) => stream.codec_name)).toEqual(codecs);
    const { frameMs } = hls.planSegments(profile, packaged.durationMs);
    const frames = packets.filter((packet) => packet.stream_index === 0);
    const counts = packaged.segmentsMs.map((ms) => Math.round(ms / frameMs));
    expect(counts).toHaveLength(3);
    expect(frames).toHaveLength(counts[0] + counts[1] + counts[2]);
    expect([0, counts[0], counts[0] + counts[1]].map((index) => frames[index].flags[0])).toEqual(['K', 'K', 'K']);
    expect(Math.abs(frames.length * frameMs - 2400)).toBeLessThan(40);
    expect(Math.max(...packaged.segmentsMs)).toBeLessThanOrEqual(1000);
  });

  it.each([-16, -30])('levels loudness to %d LUFS', async (loudnessLufs) => {
    const packaged = await packager.package('red', at('red.mp4'), buildProfile({ audio: { loudnessLufs } }));
    const { stderr } = await run('ffmpeg', ['-i', playlistPath(packaged), '-af', 'ebur128', '-f', 'null', '-']);
    expect(Math.abs(/^ +I: +(\S+)/m.exec(stderr)[1] - loudnessLufs)).toBeLessThan(1);
  });

  it('letterboxes a square, silent ad and gives it an audio track', async () => {
    const file = playlistPath(await packager.package('blue', at('blue.mp4'), muxed('ts')));
    const { streams } = await probe(file, '-show_streams');
    expect(streams).toMatchObject([{ width: 64, height: 36 }, { codec_name: 'aac' }]);
    expect((await decode(file)).colours).toEqual([['blue', 25]]);
    expect((await decode(file, 4)).colours).toEqual([['black', 25]]);
  });

  it.each([
    [17, 1],
    [1239, 31],
    [3001, 75],
  ])('makes %d ms of slate in the segments that a playlist promised', async (durationMs, frames) => {
    const profiles = [muxed('ts'), buildProfile({ name: 'a', container: 'fmp4', audio: {} })];
    const clip = hls.slateClip(durationMs, profiles);
    const [picture, sound] = await Promise.all(profiles.map((profile) => packager.slate(clip, profile)));
    expect({ p: picture.segmentsMs, a: sound.segmentsMs }).toEqual(clip.segmentsMs);
    expect(await decode(playlistPath(picture))).toEqual({ errors: '', colours: [['black', frames]] });
  });

  it('lets two replicas package the same creative at once, and leaves one whole entry', async () => {
    const replicas = [1, 2].map(() => new Packager(ffmpeg, at('shared')));
    expect(await replicas[0].find('../x', muxed('ts'))).toBeUndefined();
    const [first, second] = await Promise.all(replicas.map((it) => it.package('../x', at('blue.mp4'), muxed('ts'))));
    expect(second).toEqual(first);
    expect(readdirSync(at('shared'))).toHaveLength(1);
    expect(await replicas[1].package('../x', at('gone.mp4'), muxed('ts'))).toEqual(first);

    writeFileSync(at('shared/notes.txt'), 'not ours');
    const limits = { unusedMs: 3_600_000, inUseMs: 60_000, maxBytes: 1 };
    expect(await pruneCache(at('shared'), limits)).toBe(first.bytes);
    const earlier = new Date(Date.now() - 120_000);
    for (const path of [first.folder, at('shared/notes.txt')]) utimesSync(path, earlier, earlier);
    expect(await pruneCache(at('shared'), { ...limits, maxBytes: first.bytes })).toBe(first.bytes);
    expect(await pruneCache(at('shared'), limits)).toBe(0);
    expect(readdirSync(at('shared'))).toEqual(['notes.txt']);
  });

  it.each([
    ['a playlist', 'ad.m3u8', () => '#EXTM3U\n#EXT-X-TARGETDURATION:3\n#EXTINF:2.4,\nred.mp4\n#EXT-X-ENDLIST\n'],
    ['a concat script', 'concat.mp4', () => "ffconcat version 1.0\nfile 'red.mp4'\nduration 2.4\n"],
  ])('refuses %s that names another file, which ffmpeg would otherwise read', async (_, name, content) => {
    writeFileSync(at(name), content());
    expect((await probe(at(name), '-show_streams')).streams[0].codec_name).toBe('h264');
    const refusal = { code: 'MEDIA_UNREADABLE', message: expect.stringContaining('not on whitelist') };
    await expect(packager.package(name, at(name), muxed('ts'))).rejects.toMatchObject(refusal);
  });

  it('refuses a web page, a download cut short, a missing file and sound without a picture', async () => {
    const whole = readFileSync(at('green.mp4'));
    writeFileSync(at('page.mp4'), '<html>Not found</html>');
    writeFileSync(at('cut.mp4'), whole.subarray(0, whole.length / 2));
    await run('ffmpeg', ['-i', at('red.mp4'), '-vn', '-c', 'copy', at('sound.mp4')]);
    const errorCode = (name) => packager.package(name, at(name), muxed('ts')).catch((error) => error.code);
    const [page, cut, missing, sound] = await Promise.all(
      ['page.mp4', 'cut.mp4', 'none.mp4', 'sound.mp4'].map(errorCode),
    );
    expect({ page, cut, missing, sound }).toEqual({
      page: 'MEDIA_UNREADABLE',
      cut: 'MEDIA_UNREADABLE',
      missing: 'MEDIA_UNREADABLE',
      sound: 'MEDIA_UNSUITABLE',
    });
    expect(readdirSync(at('cache')).filter((name) => name.startsWith('.'))).toEqual([]);
  });

  const endless = ['-re', '-f', 'lavfi', '-i', 'anullsrc', '-f', 'null', '-'];

  it('kills a run at its time limit', async () => {
    await expect(new Ffmpeg(ffmpeg.binary, { timeoutMs: 200 }).run(endless)).rejects.toMatchObject({
      code: 'FFMPEG_TIMEOUT',
    });
  });

  it('refuses work past its queue, and ends running and waiting work when stopped', async () => {
    const narrow = new Ffmpeg(ffmpeg.binary, { concurrency: 1, maxQueued: 1 });
    const runs = [1, 2, 3].map(() => narrow.run(endless).catch((error) => error.code));
    narrow.stop();
    const [running, waiting, refused] = await Promise.all(runs);
    expect({ running, waiting, refused }).toEqual({
      running: 'FFMPEG_STOPPED',
      waiting: 'FFMPEG_STOPPED',
      refused: 'OVERLOADED',
    });
  });

  it('rejects a setting that does not name ffmpeg', async () => {
    await expect(findFfmpeg(at('nothing'))).rejects.toMatchObject({ code: 'FFMPEG_MISSING' });
  });

  it('trusts it with outside files', () => {
    expect(ffmpeg.binary.trusted).toBe(true);
  });

  it('stitches a playlist that ffmpeg decodes without errors: content, ad, slate, content', async () => {
    const profile = muxed('ts');
    const content = await packager.package('green', at('green.mp4'), profile);
    const playlist = hls.parseMediaPlaylist(readFileSync(playlistPath(content)), `file://${playlistPath(content)}`);
    const red = await packageClip('red', profile);
    const pod = [red, ...hls.slateClips(3000 - red.durationMs, [profile])];
    await packager.slate(pod[1], profile);
    const breaks = [{ id: 'b', startSequence: 1, durationMs: 3000 }];
    const { timeline, closed } = hls.advanceTimeline(undefined, {
      lead: 'v',
      windows: new Map([['v', playlist]]),
      breaks,
      profiles: [profile],
    });
    const window = new hls.PreparedWindow({ id: 'v', playlist, fill: profile, leadProfile: 'p', timeline });
    const locate = (_, { clip, segment }) => `file://${packager.pathOf(clip.id, profile, segment)}`;
    writeFileSync(
      at('stitched.m3u8'),
      hls.stitchPlaylist(window, { breaks: [{ span: closed[0], pod }], locate, emptyVttUri: '' }),
    );
    const colours = [
      ['green', 25],
      ['red', 60],
      ['black', 15],
      ['green', 50],
    ];
    expect(await decode(at('stitched.m3u8'))).toEqual({ errors: '', colours });
  });

  describe.each(['ts', 'fmp4'])('pod serving in %s', (container) => {
    const profile = muxed(container);
    const playlist = at(`${container}/pod.m3u8`);
    const events = hls.buildMediaEvents('secret', 'red', 2400);
    const served = [];

    // The playlist is a manipulator's: its own segment lengths, and no discontinuity between the clips.
    beforeAll(async () => {
      const pod = [await packageClip('blue', profile), await packageClip('red', profile)];
      const init = container === 'fmp4' ? `#EXT-X-MAP:URI="${packager.pathOf('blue', profile, 'init')}"\n` : '';
      let text = `#EXTM3U\n#EXT-X-TARGETDURATION:2\n${init}`;
      mkdirSync(at(container));
      for (const number of [0, 1, 2]) {
        const parts = [];
        for (const { clip, segment, shiftMs } of hls.mapSegmentRequest(pod, profile, { number, sd: 1500, pd: 4400 })) {
          if (clip.kind === 'slate') await packager.slate(clip, profile);
          const ids = clip.id === 'red' ? hls.eventsInSegment(events, clip.segmentsMs.p, segment) : [];
          parts.push({
            bytes: tagSegment(container, readFileSync(packager.pathOf(clip.id, profile, segment)), ids),
            shiftMs,
          });
        }
        const name = `${number}.${hls.segmentExtension(profile)}`;
        served.push(joinSegments(container, parts));
        writeFileSync(at(`${container}/${name}`), served[number]);
        text += `#EXTINF:1.5,\n${name}\n`;
      }
      writeFileSync(playlist, `${text}#EXT-X-ENDLIST\n`);
    });

    it('decodes without errors, on one unbroken clock', async () => {
      expect(await decode(playlist)).toEqual({
        errors: '',
        colours: [
          ['blue', 25],
          ['red', 60],
          ['black', 25],
        ],
      });
      const { packets } = await probe(playlist, '-select_streams', 'v', '-show_packets');
      const stepsMs = packets.slice(1).map((packet, index) => 1000 * (packet.pts_time - packets[index].pts_time));
      expect(stepsMs.filter((ms) => Math.abs(ms - 40) > 1)).toEqual([]);
    });

    it('carries each media id once, at its moment', async () => {
      const found = await (container === 'ts' ? id3Packets(playlist) : emsgBoxes(Buffer.concat(served)));
      expect(found.map(({ mediaId }) => mediaId)).toEqual(events.map(({ mediaId }) => mediaId));
      const errorsMs = found.map(({ atMs }, index) => Math.abs(atMs - 1000 - events[index].atMs));
      expect(Math.max(...errorsMs)).toBeLessThan(25);
    });
  });

  async function id3Packets(file) {
    const { streams, packets } = await probe(file, '-show_streams', '-show_packets', '-show_data');
    const id3 = streams.find((stream) => stream.codec_name === 'timed_id3');
    const textOf = (dump) =>
      dump
        .split('\n')
        .map((line) => line.slice(51))
        .join('');
    return packets
      .filter((packet) => packet.stream_index === id3.index)
      .map((packet) => ({
        // ffmpeg 5 takes the first five bytes, with the "ID3", for a header of another kind of metadata.
        mediaId: /TXXX.*(google_\d+)$/.exec(textOf(packet.data))[1],
        atMs: 1000 * (packet.pts_time - streams[0].start_time),
      }));
  }

  function emsgBoxes(bytes) {
    const found = [];
    for (let index = 0; index < bytes.length; index += bytes.readUInt32BE(index)) {
      const box = bytes.subarray(index, index + bytes.readUInt32BE(index));
      const mediaId = /^.{4}emsg.{24}https:\/\/aomedia.org\/emsg\/ID3.*TXXX.*(google_\d+)$/s.exec(
        box.toString('latin1'),
      )?.[1];
      if (mediaId) found.push({ mediaId, atMs: (1000 * Number(box.readBigUInt64BE(16))) / box.readUInt32BE(12) });
    }
    return found;
  }
});

it.each(['ts', 'fmp4'])('refuses to tag or join bytes that are not %s', (container) => {
  const bytes = Buffer.from('<html>Not found</html>');
  expect(() => tagSegment(container, bytes, [])).toThrow(/not a packaged/);
  expect(() => joinSegments(container, [{ bytes, shiftMs: 1 }])).toThrow(/not a packaged/);
});

describeWithBundled('with the bundled ffmpeg', () => {
  let packager;
  beforeAll(async () => {
    const ffmpeg = new Ffmpeg(await findBundledFfmpeg());
    packager = new Packager(ffmpeg, at('bundled'));
    await generateClip(ffmpeg, at('own.mp4'), { ...small, durationMs: 2000, colour: '#ff0000', toneHz: 440 });
  });

  it('is what is found when PATH has none', () => {
    const script = `require('${join(__dirname, '../../../../dist/libs/platform/packaging/src')}').findFfmpeg().then(console.log)`;
    const { stdout } = spawnSync(process.execPath, ['-e', script], { env: { PATH: folder }, encoding: 'utf8' });
    expect(stdout).toMatch(/@ffmpeg-installer.*trusted: false/s);
  });

  it('is never given an outside file', async () => {
    await expect(packager.package('outside', at('own.mp4'), muxed('ts'))).rejects.toMatchObject({
      code: 'FFMPEG_UNTRUSTED',
    });
  });

  it.each([
    ['muxed TS', muxed('ts')],
    ['muxed fMP4', muxed('fmp4')],
    ['audio-only TS', buildProfile({ audio: {} })],
  ])('packages our own media and slate as %s, fit for tagging', async (_, profile) => {
    const own = await packager.package('own', at('own.mp4'), profile, { ownMedia: true });
    const slate = await packager.slate(hls.slateClip(1500, [profile]), profile);
    expect(own.segmentsMs.map((ms) => Math.round(ms / 50) * 50)).toEqual([1000, 1000]);
    expect(slate.segmentsMs).toHaveLength(2);
    const tagged = tagSegment(profile.container, readFileSync(packager.pathOf('own', profile, 1)), [
      { mediaId: 'google_1', offsetMs: 0 },
    ]);
    expect(joinSegments(profile.container, [{ bytes: tagged, shiftMs: 5 }]).includes('google_1')).toBe(true);
  });
});
