import fc from 'fast-check';
import { HlsWatcher } from '#formats/markers';
import { at, cueIn, cueOut, hex, playlist, range, T0 } from './samples';

const OUT = `PLANNED-DURATION=24,SCTE35-OUT=${hex(cueOut(1))}`;
const IN = `DURATION=24,SCTE35-IN=${hex(cueIn(1))}`;

/** The tags before a segment, in a stream with a 24 s break at segments 10 to 13 of every 20. */
const DIALECTS = {
  tags(sequence) {
    const into = (sequence % 20) - 10;
    if (into === 0) return ['#EXT-X-CUE-OUT:24'];
    if (into === 4) return ['#EXT-X-CUE-IN'];
    return into > 0 && into < 4 ? [`#EXT-X-CUE-OUT-CONT:ElapsedTime=${into * 6},Duration=24`] : [];
  },
  ranges(sequence, isFirst) {
    const into = (sequence % 20) - 10;
    const start = (sequence - into) * 6;
    // Packagers keep the opening tag at the top of the window for as long as the break is in it.
    const opening = into === 0 || (isFirst && into > 0 && into <= 4) ? [range(start, start, OUT)] : [];
    return into === 4 ? [...opening, range(start, start, IN)] : opening;
  },
  both: (sequence, isFirst) => [...DIALECTS.ranges(sequence, isFirst), ...DIALECTS.tags(sequence)],
};

function window(dialect, first, length, dated = true) {
  const segments = Array.from({ length }, (_, index) => [...dialect(first + index, index === 0), 1]);
  const date = dated ? [`#EXT-X-PROGRAM-DATE-TIME:${at(first * 6)}`] : [];
  return playlist(`#EXT-X-MEDIA-SEQUENCE:${first}`, ...date, ...segments.flat());
}

function watch(windows) {
  const watcher = new HlsWatcher();
  return windows
    .flatMap((text) => watcher.poll(text, 0).markers)
    .map(({ kind, startMs }) => [kind, (startMs - T0) / 1000]);
}

describe('HlsWatcher', () => {
  it.each(Object.entries(DIALECTS))('gives each edge once in %s, however the polls fall', (_name, dialect) => {
    const polls = fc.array(fc.record({ step: fc.nat(3), stale: fc.boolean() }), { minLength: 1, maxLength: 12 });
    const property = fc.property(fc.integer({ min: 4, max: 9 }), polls, (length, pattern) => {
      const windows = [];
      for (let first = 0, poll = 0; first < 40; poll++) {
        const { step, stale } = pattern[poll % pattern.length];
        windows.push(window(dialect, first, length));
        if (stale && first > 0) windows.push(window(dialect, first - 1, length));
        first += poll % pattern.length ? step : 1;
      }
      expect(watch(windows)).toEqual([
        ['out', 60],
        ['in', 84],
        ['out', 180],
        ['in', 204],
      ]);
    });
    fc.assert(property, { seed: 35, numRuns: 60 });
  });

  it.each(Object.entries(DIALECTS))('joins a running break once in %s', (_name, dialect) => {
    expect(watch([11, 12, 13, 14].map((first) => window(dialect, first, 2)))).toEqual([
      ['out', 60],
      ['in', 84],
    ]);
  });

  it('tells the same break from a new one after missed polls', () => {
    const after = (first) => watch([window(DIALECTS.tags, 9, 2), window(DIALECTS.tags, first, 1)]);
    expect(after(13)).toEqual([['out', 60]]);
    expect(after(33)).toEqual([
      ['out', 60],
      ['out', 180],
    ]);
  });

  it('does not announce the finished breaks of a long window', () => {
    expect(watch([window(DIALECTS.tags, 0, 52)])).toEqual([
      ['in', 204],
      ['out', 300],
    ]);
  });

  it('starts afresh when the encoder restarts', () => {
    expect(watch([window(DIALECTS.tags, 100, 3), window(DIALECTS.tags, 11, 2)])).toEqual([['out', 60]]);
  });

  it('times markers from the live edge when the playlist has no dates', () => {
    const poll = new HlsWatcher().poll(window(DIALECTS.tags, 8, 4, false), T0);
    expect(poll).toMatchObject({ markers: [{ startMs: T0 - 12_000 }], targetDurationMs: 6000, liveEdgeMs: undefined });
  });

  it('reports a fault once, though its line moves', () => {
    const watcher = new HlsWatcher();
    const faultCounts = [2, 1].map(
      (before) => watcher.poll(playlist(before, '#EXT-OATCLS-SCTE35:oops!', 1), 0).faults.length,
    );
    expect(faultCounts).toEqual([1, 0]);
  });
});
