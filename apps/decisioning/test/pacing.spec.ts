import fc from 'fast-check';
import { isOver } from '#domain/breaks';
import { channelSettingsSchema } from '#domain/channels';
import { advancePace, maxPace, prefetchWindow, startingPace, tickMs, wantsPrefetch } from '../src/prefetch/pacing';

const settingsWith = (...caps) =>
  channelSettingsSchema.parse({
    adServers: caps.map((maxQps, index) => ({ id: `s${index}`, url: 'https://ads.example', maxQps })),
  });
const seconds = ({ opensMs, closesMs }) => [opensMs / 1000, closesMs / 1000];

describe('the prefetch window', () => {
  const timed = { createdMs: 0, expectedStartMs: 1_000_000 };
  const untimed = { createdMs: 0 };

  it.each([
    ['runs from the lead to the margin', timed, [], 100_000, [940, 998]],
    ['keeps the lead when the caps allow', timed, [500], 1_000, [940, 998]],
    ['opens early enough for the slowest source', timed, [5_000, 1_000], 90_000, [898, 998]],
    ['opens at most an hour early', timed, [1], 1_000_000, [-2602, 998]],
    ['follows a cue that moves the start', { ...timed, startMs: 500_000 }, [], 10, [440, 498]],
    ['takes ten seconds with no start time', untimed, [500], 1_000, [0, 10]],
    ['takes as long as a cap needs with no start time', untimed, [100], 2_700, [0, 30]],
    ['takes no more than the lead with no start time', untimed, [1], 1_000_000, [0, 60]],
  ])('%s', (_name, liveBreak, caps, audience, expected) => {
    expect(seconds(prefetchWindow(liveBreak, settingsWith(...caps), audience))).toEqual(expected);
  });
});

/** Plays a whole window on a fake clock, and gives the time at which each viewer was issued. */
function play({ audience, closesMs, caps = [], steps = [100], joins = () => 0 }) {
  const times = [];
  let pace = startingPace(0);
  for (let turn = 0, nowMs = 0; times.length < audience; nowMs += steps[turn++ % steps.length]) {
    audience += joins(nowMs);
    const ceiling = maxPace(caps, audience, closesMs);
    const next = advancePace(pace, { nowMs, closesMs, remaining: audience - times.length, ceiling });
    pace = next.pace;
    for (let count = 0; count < next.due; count++) times.push(nowMs);
  }
  return times;
}

function busiestSecond(times) {
  let busiest = 0;
  for (let from = 0, to = 0; to < times.length; to++) {
    while (times[to] - times[from] >= 1000) from++;
    busiest = Math.max(busiest, to - from + 1);
  }
  return busiest;
}

describe('the pace', () => {
  it('spreads any audience evenly and ends at the close, whatever the jitter', () => {
    const steps = fc.array(fc.integer({ min: 100, max: 140 }), { minLength: 1, maxLength: 7 });
    fc.assert(
      fc.property(
        fc.integer({ min: 2, max: 20_000 }),
        fc.integer({ min: 3, max: 60 }),
        steps,
        (audience, window, steps) => {
          const times = play({ audience, closesMs: window * 1000, steps });
          expect(Math.abs(times.at(-1) - window * 1000)).toBeLessThanOrEqual(
            Math.max(280, (window * 1000) / (audience - 1)),
          );
          expect(busiestSecond(times)).toBeLessThanOrEqual(2 + (1.15 * audience) / window);
        },
      ),
      { seed: 7, numRuns: 200 },
    );
  });

  it('runs past the close rather than past the most generous cap', () => {
    const times = play({ audience: 5_000, closesMs: 2_000, caps: [10, 400], steps: [40] });
    expect(busiestSecond(times)).toBeLessThanOrEqual(401);
    expect(times.at(-1)).toBeCloseTo(12_500, -2);
  });

  it('catches up within the cap of a source that could have kept up over the window, and not of one that never could', () => {
    const steps = [100, 57_000, ...Array(1_000).fill(100)];
    const times = play({ audience: 3_000, closesMs: 58_000, caps: [5, 100, Infinity], steps });
    expect(busiestSecond(times.slice(30))).toBe(100);
  });

  it('makes up for a stall over the rest of the window', () => {
    const times = play({ audience: 6_000, closesMs: 60_000, steps: [100, 5_000, ...Array(1_000).fill(100)] });
    expect(busiestSecond(times)).toBeLessThanOrEqual(130);
    expect(times.at(-1)).toBeLessThanOrEqual(60_100);
  });

  it('takes in viewers who join during the window', () => {
    const times = play({ audience: 100, closesMs: 10_000, joins: (nowMs) => (nowMs === 5_000 ? 400 : 0) });
    expect(times).toHaveLength(500);
    expect(times.at(-1)).toBeLessThanOrEqual(10_100);
  });
});

it.each([
  ['an announcement with no start time', { origin: 'api', createdMs: 5_000 }, true],
  ['a cue ahead of its splice', { origin: 'cue', createdMs: 5_000, expectedStartMs: 9_000 }, true],
  ['a cue on the spot', { origin: 'cue', createdMs: 5_000 }, false],
])('decides whether to prefetch for %s', (_name, liveBreak, expected) => {
  expect(wantsPrefetch(liveBreak)).toBe(expected);
});

const onAir = { state: 'COMPLETE', startMs: 0, expectedDurationMs: 30_000 };

it.each([
  ['goes on while a COMPLETE break is on air', onAir, 20_000, false],
  ['stops once the break is over', onAir, 91_000, true],
  ['stops when the break is deleted', { state: 'DELETED' }, 0, true],
])('prefetch %s', (_name, liveBreak, nowMs, stops) => {
  expect(isOver(liveBreak, nowMs)).toBe(stops);
});

it.each([
  ['with no cap', 5_000, [], 100],
  ['far below a cap', 100, [2_500], 100],
  ['at seven tenths of the tightest cap', 1_750, [10_000, 2_500], 64],
  ['past a cap', 5_000, [2_500], 40],
  ['with nobody left', 0, [2_500], 100],
])("sets the time between the pacer's turns %s", (_name, viewersPerSecond, caps, expected) => {
  expect(tickMs({ viewersPerSecond }, caps)).toBe(expected);
});
