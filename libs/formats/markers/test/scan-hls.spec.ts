import { toBreakPosition } from '#formats/hls';
import { MAX_PLAYLIST_BYTES, mediaPlaylistUri, scanHls } from '#formats/markers';
import { Channel, parse, profile } from '../../hls/test/origin';
import {
  at,
  base64,
  codes,
  cueCancel,
  cueIn,
  cueOut,
  DATED,
  hex,
  playlist,
  range,
  segmentationCue,
  spans,
  T0,
} from './samples';

const scan = (...items) => scanHls(playlist(...items));
const sequences = ({ breaks }) => breaks.map(({ startSequence, endSequence }) => [startSequence, endSequence]);
const oatcls = (cue) => `#EXT-OATCLS-SCTE35:${base64(cue)}`;
const OUT = `SCTE35-OUT=${hex(cueOut(1))}`;
const IN = `SCTE35-IN=${hex(cueIn(1))}`;

describe('cue tags', () => {
  it.each(['45', '"45.0"', 'DURATION=45', 'DURATION="45.000"', ' duration = 45 ', 'DURATION=PT45S'])(
    '#EXT-X-CUE-OUT:%s is a 45 s break, and either cue-in ends it',
    (value) => {
      expect(spans(scan(1, `#EXT-X-CUE-OUT:${value}`, 9).breaks)).toEqual([[6, 51]]);
      for (const end of ['#EXT-X-CUE-IN', '#EXT-X-CUE-IN:']) {
        const { breaks } = scan(1, `#EXT-X-CUE-OUT:${value}`, 2, end, 1);
        expect(breaks).toMatchObject([{ durationMs: 45_000, endOffsetMs: 18_000, endSequence: 3, endedBy: 'in' }]);
      }
    },
  );

  it('joins mid-break, and forgets that break at its cue-in', () => {
    const cont = (elapsed) => `#EXT-X-CUE-OUT-CONT:ElapsedTime=${elapsed},Duration=45,SCTE35=${base64(cueOut(4, 45))}`;
    const joined = scan(DATED, cont(18), 1, cont(24), 1);
    expect(joined.markers).toMatchObject([{ kind: 'out', id: '4', joinedMidBreak: true, elapsedMs: 18_000 }]);
    expect(joined.breaks).toMatchObject([{ startMs: T0 - 18_000, endMs: T0 + 27_000, startSequence: 0 }]);

    const [, next] = scan(cont(18), 1, '#EXT-X-CUE-IN', 1, '#EXT-X-CUE-OUT', 1).breaks;
    expect(next.startSequence).toBe(2);
    expect(next.durationMs).toBeUndefined();
    expect(next.out.scte35).toBeUndefined();
  });

  it.each([
    '#EXT-X-CUE-OUT-CONT:18/45',
    '#EXT-X-CUE-SPAN:TIMEFROMSIGNAL=PT18S,DURATION=45',
    '#EXT-X-CUE-CONT:AVAIL-DUR-ELAPSED=18,DURATION=45',
    '#EXT-X-SCTE35:CUE-OUT=CONT,ELAPSED=18,DURATION=45',
    `#EXT-X-CUE:TYPE="scte35",ELAPSED=18,CUE="${base64(cueOut(4, 45))}"`,
  ])('joins at %s', (tag) => {
    expect(spans(scan(tag, 1).breaks)).toEqual([[-18, 27]]);
  });

  it('reads an announcement, and starts its break once, at the real cue-out', () => {
    const { markers, breaks } = scan(
      DATED,
      '#EXT-X-CUE-OUT:DURATION=30,ID="k3",X-TYPE="EABN"',
      2,
      '#EXT-X-CUE-OUT:DURATION=30,ID="k3"',
      1,
    );
    expect(markers).toMatchObject([
      { kind: 'notice', id: 'k3', durationMs: 30_000, startMs: undefined },
      { kind: 'out', id: 'k3', startMs: T0 + 12_000 },
    ]);
    expect(spans(breaks)).toEqual([[12, 42]]);
  });

  it('lets the stitcher fill only what is left of a break that began before the first poll', () => {
    const text = `#EXTM3U\n#EXT-X-CUE-OUT-CONT:ElapsedTime=21,Duration=45\n${'#EXTINF:6,\nc.ts\n'.repeat(7)}`;
    const position = toBreakPosition('b', scanHls(text).breaks[0]);
    const stream = new Channel({ v: profile('video') }).poll({ v: parse(text) }, [position]);
    expect(stream.closed).toMatchObject([{ plannedMs: 24_000, endMs: 24_000 }]);
  });

  it('ends a break whose cue-in is missing by its duration, or at the next cue-out', () => {
    const { breaks } = scan('#EXT-X-CUE-OUT:12', 3, '#EXT-X-CUE-OUT', 2, '#EXT-X-CUE-OUT:6', 30, '#EXT-X-CUE-IN', 1);
    expect(spans(breaks)).toEqual([
      [0, 12],
      [18, 30],
      [30, 36],
    ]);
    expect(breaks.map(({ endedBy }) => endedBy)).toEqual(['duration', 'nextBreak', 'duration']);
  });

  it('does not end a placement opportunity with one of its ads', () => {
    const { breaks } = scan(
      oatcls(segmentationCue([2, 0x30, 12], [1, 0x34])),
      2,
      oatcls(segmentationCue([2, 0x31], [3, 0x30, 12])),
      2,
      oatcls(segmentationCue([3, 0x31])),
      1,
      oatcls(segmentationCue([1, 0x35])),
    );
    expect(breaks).toMatchObject([{ id: '1', startSequence: 0, endSequence: 5 }]);
  });

  it('leaves alone a break whose segmentation type is not chosen, and its cue-in', () => {
    const tags = [
      oatcls(segmentationCue([2, 0x30, 12])),
      '#EXT-X-CUE-OUT:12',
      1,
      '#EXT-X-CUE-OUT-CONT:6/12',
      1,
      '#EXT-X-CUE-IN',
    ];
    expect(sequences(scanHls(playlist(...tags)))).toEqual([[0, 2]]);
    expect(scanHls(playlist(...tags), { openingTypes: [0x34] }).markers).toEqual([]);
  });

  it('keeps a break whose cue is damaged, and says which line has it', () => {
    const { breaks, faults } = scan(`#EXT-X-CUE-OUT:DURATION=6,CUE="${base64(cueOut(1)).replace('AAAA', 'AAAB')}"`, 1);
    expect(spans(breaks)).toEqual([[0, 6]]);
    expect(faults).toMatchObject([{ code: 'CUE_CRC_MISMATCH', where: 'line 3' }]);
  });
});

describe('date ranges', () => {
  it('merges two tags with one ID into one break', () => {
    const { breaks, faults } = scan(
      DATED,
      1,
      range('b7', 6, `PLANNED-DURATION=30,X-SHOW="a,b",${OUT}`),
      3,
      range('b7', 6, `DURATION=18,${IN}`),
      1,
    );
    expect(breaks).toMatchObject([
      { id: 'b7', durationMs: 30_000, startMs: T0 + 6000, endMs: T0 + 24_000, startSequence: 1, endSequence: 4 },
    ]);
    expect(breaks[0].out.attributes).toEqual({ 'X-SHOW': 'a,b' });
    expect(faults).toEqual([]);
  });

  it('keeps the first value of an attribute that changes, and says so', () => {
    const { breaks, faults } = scan(
      DATED,
      range('b7', 0, `PLANNED-DURATION=30,${OUT}`),
      1,
      range('b7', 0, 'PLANNED-DURATION=60'),
    );
    expect(spans(breaks)).toEqual([[0, 30]]);
    expect(codes(faults)).toEqual(['CONFLICTING_VALUE']);
  });

  it.each([
    [21.5, 4],
    [24, 4],
    [24.01, 4],
    [24.2, 5],
    [18, 3],
    [31, undefined],
  ])('a splice at %d s starts at segment %s', (seconds, sequence) => {
    expect(scan(DATED, range('a', seconds, OUT), 5).breaks[0].startSequence).toBe(sequence);
  });

  it('a date inside a segment and a cue-out before the next one are one break', () => {
    const found = scan(
      DATED,
      3,
      range('a', 21.5, `PLANNED-DURATION=12,${OUT}`),
      1,
      '#EXT-X-CUE-OUT:12',
      2,
      '#EXT-X-CUE-IN',
      1,
    );
    expect(sequences(found)).toEqual([[4, 6]]);
  });

  it('starts no break at an announcement, and gives its start only when that lies ahead', () => {
    const announcement = (seconds) => range('k3', seconds, `DURATION=30,X-TYPE="EABN",${OUT}`);
    expect(scan(DATED, announcement(12), 1)).toMatchObject({
      breaks: [],
      markers: [{ kind: 'notice', startMs: T0 + 12_000 }],
    });
    const { markers, breaks } = scan(DATED, announcement(0), 2, range('k3', 12, 'DURATION=30'), 1);
    expect(markers[0]).toMatchObject({ kind: 'notice', startMs: undefined, durationMs: 30_000 });
    expect(spans(breaks)).toEqual([[12, 42]]);
  });

  it('ends a range at its END-DATE, or with END-ON-NEXT at the next of its class', () => {
    const { breaks } = scan(
      DATED,
      range('a', 0, `END-DATE="${at(6)}",${OUT}`),
      range('b', 12, `CLASS="slot",END-ON-NEXT=YES,SCTE35-OUT=${hex(cueOut(2))}`),
      range('other', 18, 'CLASS="chapter"'),
      range('c', 24, 'CLASS="slot",END-ON-NEXT=YES'),
      5,
    );
    expect(spans(breaks)).toEqual([
      [0, 6],
      [12, 24],
    ]);
  });

  it('reads SCTE35-CMD, and opens nothing for the start of a programme', () => {
    const { breaks } = scan(
      DATED,
      range('show', 0, `SCTE35-OUT=${hex(segmentationCue([1, 0x10, 3600]))}`),
      range('a', 6, `SCTE35-CMD=${hex(segmentationCue([2, 0x34, 60]))}`),
      range('b', 18, `SCTE35-CMD=${hex(segmentationCue([2, 0x35]))}`),
      4,
    );
    expect(spans(breaks)).toEqual([[6, 18]]);
  });

  it('drops a break that is cancelled before it starts, but not one that has started', () => {
    const cancel = range('x', 6, `SCTE35-CMD=${hex(cueCancel(1))}`);
    expect(scan(DATED, range('a', 18, OUT), 1, cancel, 4).breaks).toEqual([]);
    expect(scan(DATED, range('a', 0, OUT), 1, cancel, 4).breaks).toHaveLength(1);
  });

  it('takes a reused ID at another date for another break', () => {
    const tags = (start) => [range('1', start, OUT), 1, range('1', start, `DURATION=6,${IN}`), 1];
    expect(spans(scan(DATED, ...tags(0), ...tags(12)).breaks)).toEqual([
      [0, 6],
      [12, 18],
    ]);
  });

  it('keeps apart two touching breaks that are marked in two dialects', () => {
    const first = [range('a', 0, OUT), '#EXT-X-CUE-OUT:12', 2, range('a', 0, `DURATION=12,${IN}`), '#EXT-X-CUE-IN'];
    const second = [range('b', 12, `SCTE35-OUT=${hex(cueOut(2, 18))}`), '#EXT-X-CUE-OUT:18', 4];
    expect(sequences(scan(DATED, ...first, ...second))).toEqual([
      [0, 2],
      [2, 5],
    ]);
  });

  it('follows the dates across a gap in the stream', () => {
    const found = scan(
      DATED,
      2,
      `#EXT-X-PROGRAM-DATE-TIME:2030-05-01T22:10:00+0200`,
      3,
      range('a', 606, `DURATION=6,${OUT}`),
    );
    expect(sequences(found)).toEqual([[3, 4]]);
  });

  it('names each fault and keeps the other markers', () => {
    const { breaks, faults } = scan(
      DATED,
      `#EXT-X-DATERANGE:${OUT}`,
      range('a', 6, `END-DATE="${at(0)}",PLANNED-DURATION=soon,${OUT}`),
      2,
    );
    expect(spans(breaks)).toEqual([[6, undefined]]);
    expect(faults.map(({ message }) => message)).toEqual([
      '#EXT-X-DATERANGE has no ID',
      'PLANNED-DURATION is "soon", not a number of seconds',
      'date range "a" has an END-DATE before its START-DATE',
    ]);
  });
});

describe('a playlist', () => {
  const text = playlist('#EXT-X-MEDIA-SEQUENCE:10', '#EXT-X-SKIP:SKIPPED-SEGMENTS=5', 1, '#EXT-X-CUE-OUT:6', 2);

  it.each([
    ['a byte-order mark and CRLF', `\ufeff${text.replaceAll('\n', ' \r\n\r\n')}`],
    ['UTF-16', Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['lower case', text.toLowerCase()],
  ])('reads the same with %s', (_name, input) => {
    expect(sequences(scanHls(input))).toEqual([[16, 17]]);
  });

  it('leads from a multivariant playlist to its first variant', () => {
    const multivariant = '#EXTM3U\n#EXT-X-MEDIA:URI="audio.m3u8"\n#EXT-X-STREAM-INF:BANDWIDTH=1\n\nhd/a.m3u8?t=1\n';
    expect(mediaPlaylistUri(multivariant)).toBe('hd/a.m3u8?t=1');
    expect(mediaPlaylistUri(text)).toBeUndefined();
    expect(() => scanHls(multivariant)).toThrow(/multivariant/);
  });

  it.each([
    ['MARKERS_WRONG_DOCUMENT', '<html>Bad gateway</html>'],
    ['MARKERS_UNREADABLE', Buffer.from('#EXTM3U\n\xe9\n', 'latin1')],
    ['MARKERS_TOO_LARGE', Buffer.alloc(MAX_PLAYLIST_BYTES + 1)],
    ['MARKERS_TOO_LARGE', playlist('a\n'.repeat(500_000))],
    ['MARKERS_TOO_LARGE', playlist('#EXT-X-CUE-IN\n'.repeat(50_001))],
  ])('is refused with %s (%#)', (code, input) => {
    expect(() => scanHls(input)).toThrow(expect.objectContaining({ name: 'MarkerError', code }));
  });

  it('has limits for a tag, for the tags of one segment and for its markers', () => {
    const { markers, faults } = scan(`#EXT-X-CUE-OUT:ID=${'a'.repeat(40_000)}`, ...Array(65).fill('#EXT-X-CUE-IN'));
    expect(markers).toHaveLength(64);
    expect(faults.map(({ message }) => message).join()).toMatch(/limit of 32768.*first 64/);
    const crowded = oatcls(segmentationCue(...Array(200).fill([1, 0x34])));
    expect(() => scan(...Array(251).fill([crowded, 1]).flat())).toThrow('more than 50000 markers');
  });
});
