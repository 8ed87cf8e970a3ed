import * as hls from '#formats/hls';

import { ad, Channel, EPOCH, nameOf, names, padded, parse, profile, rows, windowOf } from './origin';

const video = profile('video');
const audio = profile('audio', { video: undefined, audio: {} });
const both = [video, audio];
const thirty = { b: [ad('A', 30_000, both)] };
const break102 = [{ id: 'b', startSequence: 102, endSequence: 107 }];
const live = (first, count, more = {}) => ({ v: windowOf({ first, count, ...more }) });
const channel = () => new Channel({ v: video });

describe('live stitching', () => {
  it('raises DISCONTINUITY-SEQUENCE when the segment that carried a DISCONTINUITY leaves', () => {
    const header = ['#EXT-X-DISCONTINUITY-SEQUENCE:3'];
    const stream = new Channel({ v: video, a: audio });
    const headers = (first) => {
      const window = windowOf({ first, count: 4, header });
      stream.poll({ v: window, a: window }, break102);
      return ['v', 'a'].map((id) => stream.play(thirty, { id }).discontinuitySequence);
    };
    expect([100, 102, 103, 107, 108].map(headers).join(' ')).toBe('3,3 3,3 4,4 4,4 5,5');
  });

  it('keeps published numbers through another replica, and carries the shift of 3 past the break', () => {
    const stream = channel().poll(live(100, 5), break102);
    const midBreak = rows(stream.play(thirty));
    expect(midBreak.slice(0, 4)).toEqual(['100/0:c100', '101/0:c101', '102/1:A.0', '103/1:A.1']);
    const replica = Object.assign(channel(), structuredClone({ timeline: stream.timeline })).poll(
      live(100, 8),
      break102,
    );
    expect(rows(replica.play(thirty)).slice(0, midBreak.length)).toEqual(midBreak);
    expect(rows(replica.play(thirty)).slice(-2)).toEqual(['109/1:A.7', '110/2:c107']);
    expect(rows(replica.poll(live(120, 2)).play(thirty))).toEqual(['123/2:c120', '124/2:c121']);
  });

  it('sets the target duration once, high enough for ads, and cuts an ad to stay under it', () => {
    expect(hls.adClip('recut', 6006, [video]).segmentsMs.video.map(Math.round)).toEqual([3000, 3000]);
    const stream = channel().poll(live(0, 3, { seconds: 2 }));
    expect(stream.text({})).toContain('TARGETDURATION:4\n');
    expect(stream.poll(live(1, 3, { seconds: 2, header: ['#EXT-X-TARGETDURATION:5'] })).text({})).toContain(
      'TARGETDURATION:4\n',
    );
  });

  it('writes the matching EXT-X-MAP at each switch and at the top of the window', () => {
    const stream = new Channel({ v: profile('video', { container: 'fmp4' }) });
    const maps = (first, count) => {
      const { segments } = stream
        .poll(live(first, count, { header: ['#EXT-X-MAP:URI="init.mp4"'] }), break102)
        .play(thirty);
      return segments.map((segment) => `${nameOf(segment)[0]}:${/([^/]+)"$/.exec(segment.map.tag)[1]}`);
    };
    expect(maps(101, 7)).toEqual(['c:init.mp4', ...Array(8).fill('A:A.init'), 'c:init.mp4']);
    expect(maps(106, 2)).toEqual(['A:A.init', 'A:A.init', 'c:init.mp4']);
  });

  it('lifts the key for the ad, and restores it with the IV of each original sequence number', () => {
    const key = '#EXT-X-KEY:METHOD=AES-128,URI="https://origin.example/k"';
    const stream = channel().poll(live(494, 8, { header: [key] }), [{ id: 'b', startSequence: 495, endSequence: 500 }]);
    const keys = Object.fromEntries(
      stream.play(thirty).segments.map((it) => [`${it.sequence}:${nameOf(it)}`, it.keys.map(({ tag }) => tag)]),
    );
    expect(keys).toMatchObject({
      '494:c494': [`${key},IV=0x000000000000000000000000000001ee`],
      '495:A.0': [],
      '502:A.7': [],
      '503:c500': [`${key},IV=0x000000000000000000000000000001f4`],
      '504:c501': [`${key},IV=0x000000000000000000000000000001f5`],
    });
  });

  it('restores every DRM key after an ad, and leaves a clear init section clear', () => {
    const keys = ['a', 'b'].map((it) => `#EXT-X-KEY:METHOD=SAMPLE-AES,URI="skd://Key ${it}",KEYFORMAT="${it}"`);
    const stream = new Channel({ v: profile('video', { container: 'fmp4' }) });
    stream.poll(live(101, 7, { header: ['#EXT-X-MAP:URI="init.mp4"', ...keys] }), break102);
    const { segments } = stream.play(thirty);
    expect(segments.at(-1).keys.map(({ tag }) => tag)).toEqual(keys);
    expect(segments.flatMap((segment) => segment.map.keys)).toEqual([]);
  });

  it('cuts video, audio and subtitles at the nearest matching moment, with equal discontinuities', () => {
    const stream = new Channel({ v: video, a: audio, s: 'empty-vtt', i: 'gap' });
    const v = windowOf({ first: 100, count: 9, dated: true });
    stream.poll({ v, a: windowOf({ first: 312, count: 29, seconds: 1.92, dated: true }), s: v, i: v }, break102);
    const pods = {
      b: padded([ad('A', 15_000, both), ad('B', 10_000, both)], both, 30_000),
    };
    const [picture, sound, subtitles, frames] = ['v', 'a', 's', 'i'].map((id) => stream.play(pods, { id }));
    const cuts = (playlist) =>
      playlist.segments.filter((it) => it.startsDiscontinuity).map((it) => (it.dateMs - EPOCH) / 1000);
    expect(cuts(picture)).toEqual([612, 627, 637, 642]);
    expect(cuts(subtitles)).toEqual(cuts(picture));
    expect(cuts(sound)).toEqual([612, 627, 637, 641.28]);
    expect(names(sound)).toMatch(/c318 A\.0 .* c334 /);
    expect(names(subtitles)).toBe(`c100 c101 ${'empty.vtt '.repeat(9)}c107 c108`);
    expect(frames.segments.filter((it) => it.tags.includes('#EXT-X-GAP'))).toHaveLength(9);
  });

  it('holds back audio that runs ahead of the video, where a break could still start', () => {
    const stream = new Channel({ v: video, a: audio });
    const a = windowOf({ first: 300, count: 9, seconds: 2, dated: true });
    expect(names(stream.poll({ ...live(100, 2, { dated: true }), a }).play({}, { id: 'a' }))).toMatch(/c305$/);
    stream.poll({ ...live(100, 3, { dated: true }), a }, break102);
    expect(names(stream.play(thirty, { id: 'a' }))).toMatch(/c305 A.0 A.1$/);
  });

  it('returns early when the cue-in comes before the pod ends', () => {
    const stream = channel().poll(live(101, 3), [{ id: 'b', startSequence: 102, durationMs: 30_000 }]);
    stream.poll(live(102, 4), [{ id: 'b', startSequence: 102, endSequence: 104 }]);
    expect(names(stream.play({ b: [ad('A', 20_000, both), ad('B', 10_000, both)] }))).toBe('A.0 A.1 A.2 c104 c105');
  });

  it('goes back to the content when the pod is shorter than the break, and shows it all when there is no pod', () => {
    const stream = channel().poll(live(101, 7), break102);
    expect(rows(stream.play({ b: [ad('A', 11_000, both)] })).slice(3, 5)).toEqual(['104/1:A.2', '105/2:c104']);
    expect(rows(stream.play({}))).toEqual(rows(stream.windows.get('v')));
  });

  it('ends a break at its duration when the marker has slid away and no cue-in comes, and does not start it again', () => {
    const marker = [{ id: 'b', startSequence: 102, durationMs: 30_000 }];
    const stream = channel().poll(live(101, 2), marker).poll(live(103, 2)).poll(live(105, 3));
    expect(rows(stream.poll(live(107, 3), [{ id: 'b', startSequence: 102 }]).play(thirty))).toEqual([
      '110/2:c107',
      '111/2:c108',
      '112/2:c109',
    ]);
  });

  it('never replaces a segment that was published before the break was known', () => {
    const stream = channel()
      .poll(live(100, 4))
      .poll(live(101, 7), [{ id: 'b', startSequence: 102, durationMs: 30_000 }]);
    expect(names(stream.play(thirty))).toBe('c101 c102 c103 A.0 A.1 A.2 A.3 A.4 c107');
  });

  it('gives a viewer who joins after a break the origin’s numbers, and marks as over one that slid out unseen', () => {
    const stream = channel().poll(live(100, 8), break102).poll(live(108, 2));
    expect(rows(stream.play(thirty, { joinMs: stream.timeline.windowStartMs }))).toEqual(['108/0:c108', '109/0:c109']);
    expect(hls.spansForViewer(stream.closed, 0, stream.timeline.windowStartMs)).toMatchObject([{ over: true }]);
  });

  it('puts one discontinuity between two breaks back to back', () => {
    const breaks = [102, 103].map((startSequence, index) => ({ id: `b${index}`, startSequence, durationMs: 6000 }));
    const playlist = channel()
      .poll(live(101, 4), breaks)
      .play({ b0: [ad('A', 6000, both)], b1: [ad('B', 6000, both)] });
    expect(rows(playlist)).toEqual(['101/0:c101', '102/1:A.0', '103/1:A.1', '104/2:B.0', '105/2:B.1', '106/3:c104']);
  });

  it('ends the playlist when the origin ends in mid-break', () => {
    const playlist = channel()
      .poll(live(101, 2), break102)
      .poll(live(101, 3, { end: true }))
      .play(thirty);
    expect(names(playlist)).toBe('c101 A.0 A.1 A.2');
    expect(playlist.ended).toBe(true);
  });

  it('keeps unknown tags, and drops ad markers and low-latency parts', () => {
    const playlist = parse(
      '#EXT-X-SERVER-CONTROL:CAN-BLOCK-RELOAD=YES',
      '#EXT-X-PART-INF:PART-TARGET=1',
      ...['#EXT-X-ACME:7', '#EXT-X-CUE-OUT:6', '#EXT-X-PART:DURATION=1,URI="p0.ts"', '#EXTINF:6,', 'c0.ts'],
      ...['#EXT-X-PART:DURATION=1,URI="p1.ts"', '#EXT-X-PRELOAD-HINT:TYPE=PART,URI="p2.ts"'],
    );
    const text = channel().poll({ v: playlist }).text({});
    expect(text).toContain('#EXT-X-ACME:7\n');
    expect(text).not.toMatch(/PART|CUE|SERVER-CONTROL/);
  });

  it('keeps hostile text in a URI from becoming a tag', () => {
    const stream = new Channel({ v: profile('video', { container: 'fmp4' }) }).poll(live(102, 1), break102);
    const playlist = stream.play({ b: [ad('"\r\n#EXT-X-ENDLIST\n{$x}', 4000, both)] });
    expect(playlist.ended).toBe(false);
    expect(names(playlist)).toBe('%22%0D%0A#EXT-X-ENDLIST%0A%7B$x}.0');
  });

  it('changes nothing for a stale copy, and names an origin that restarted', () => {
    const { timeline } = channel().poll(live(100, 5));
    const advance = (first) =>
      hls.advanceTimeline(timeline, {
        lead: 'v',
        windows: new Map(Object.entries(live(first, 5))),
        breaks: [],
        profiles: both,
      });
    expect(advance(98).timeline).toBe(timeline);
    expect(advance(101).timeline.revision).toBe(timeline.revision + 1);
    expect(() => advance(0)).toThrow(expect.objectContaining({ code: 'ORIGIN_REWOUND' }));
  });

  it('never serves a segment that slid by during an outage, even from a copy that still has it', () => {
    const stream = channel().poll(live(100, 3), break102).poll(live(108, 3));
    expect(rows(stream.play(thirty, { playlist: live(106, 4).v }))).toEqual(['111/2:c108', '112/2:c109']);
  });

  it('keeps the timeline bounded when a rendition stops', () => {
    const stream = new Channel({ v: video, a: audio }).poll({ ...live(0, 2), a: windowOf({ first: 0, count: 2 }) });
    for (let n = 2; n < 60; n += 2) stream.poll(live(n, 2), [{ id: `b${n}`, startSequence: n, endSequence: n + 1 }]);
    expect(stream.timeline.open).toHaveLength(8);
    expect(stream.closed).toHaveLength(21);
  });
});

describe('VOD stitching', () => {
  const header = ['#EXT-X-PLAYLIST-TYPE:VOD'];
  const v = windowOf({ first: 0, count: 4, header, end: true });
  const insert = (id, offsetMs) => {
    const startSequence = hls.sequenceAt(v, { offsetMs });
    return { id, startSequence, endSequence: startSequence };
  };
  const pods = { pre: [ad('P', 4000, both)], mid: [ad('M', 8000, both)], post: [ad('Z', 4000, both)] };
  const stream = new Channel({ v: video, a: audio }).poll(
    { v, a: windowOf({ first: 0, count: 5, seconds: 4.8, header, end: true }) },
    [insert('pre', 0), insert('mid', 11_000), insert('post', 24_000)],
  );

  it('inserts pre-, mid- and post-rolls and loses no content', () => {
    expect(rows(stream.play(pods)).join(' ')).toBe('0/1:P.0 1/2:c0 2/2:c1 3/3:M.0 4/3:M.1 5/4:c2 6/4:c3 7/5:Z.0');
    expect(names(stream.play(pods, { id: 'a' }))).toMatch(/^P.0 c0 c1 (c2 M.0 M.1|M.0 M.1 c2) c3 c4 Z.0$/);
    expect(stream.play(pods)).toMatchObject({ ended: true, type: 'VOD' });
    expect(stream.play(pods).segments[0].startsDiscontinuity).toBe(false);
  });

  it('times each break from the start of playback, counting the ads before it', () => {
    const placedBreaks = hls.placeViewerBreaks(stream.prepare(), stream.breaks(pods), 0);
    expect(placedBreaks.map(({ sequence, startMs }) => `${sequence}@${startMs}`)).toEqual([
      '0@0',
      '3@16000',
      '7@36000',
    ]);
  });

  it('replaces part of a file read by byte ranges', () => {
    const ranges = [100, 200, 300].flatMap((length) => ['#EXTINF:4,', `#EXT-X-BYTERANGE:${length}`, 'all.ts']);
    const replaced = channel().poll({ v: parse(...header, ...ranges) }, [
      { id: 'pre', startSequence: 1, endSequence: 2 },
    ]);
    const byteRanges = replaced.play(pods).segments.map((segment) => segment.byteRange);
    expect(byteRanges).toEqual([{ length: 100, offset: 0 }, undefined, { length: 300, offset: 300 }]);
  });
});

describe('placing breaks for tracking', () => {
  const pods = { b: [ad('A', 16_000, both), ad('B', 12_000, both)] };

  it('gives each ad and quartile its media sequence number, time and date, before the ad is published', () => {
    const stream = channel().poll(live(100, 3, { dated: true }), break102);
    const [placed] = hls.placeViewerBreaks(stream.prepare(), stream.breaks(pods), 0);
    expect(placed).toMatchObject({ sequence: 102, startMs: 12_000, durationMs: 28_000, inWindow: true });
    expect(placed.clips[1]).toMatchObject({ sequence: 106, startMs: 28_000, dateMs: EPOCH + 628_000 });
    expect([6000, 12_000].map((ms) => placed.clips[1].at(ms))).toMatchObject([
      { sequence: 107, startMs: 34_000 },
      { sequence: 108 },
    ]);
  });

  it('counts from the first segment that a viewer who joins mid-break was given', () => {
    const stream = channel().poll(live(100, 3), break102).poll(live(103, 4));
    const joinMs = stream.timeline.windowStartMs;
    const second = stream.play(pods, { joinMs }).segments.find((segment) => nameOf(segment) === 'B.0');
    const [placed] = hls.placeViewerBreaks(stream.prepare(), stream.breaks(pods, joinMs), joinMs);
    expect(placed.clips).toMatchObject([{ startMs: -4000 }, { sequence: second.sequence, startMs: second.offsetMs }]);
  });

  it('drops what an early return cut off', () => {
    const stream = channel()
      .poll(live(100, 6), [{ id: 'b', startSequence: 102, endSequence: 104 }])
      .poll(live(104, 3));
    const [placed] = hls.placeViewerBreaks(stream.prepare(), stream.breaks(pods), 0);
    expect(placed).toMatchObject({ inWindow: false, clips: [{ durationMs: 12_000 }] });
    expect(placed.clips[0].at(16_000)).toBeUndefined();
  });
});
