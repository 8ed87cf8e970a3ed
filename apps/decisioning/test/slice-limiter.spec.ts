import { nextInFlightLimit, SliceLimiter } from '../src/prefetch/slice-limiter';

describe('the limit on viewers in flight', () => {
  const slice = { viewers: 200, tookMs: 1_000, utilization: 0.3, hasBacklog: true, inFlight: 1_000 };

  it.each([
    ['grows for a backlog behind a slow partner', 1_000, {}, 1_200],
    ['shrinks when calls are slow for want of CPU', 1_000, { utilization: 0.99 }, 900],
    ['holds while the CPU is full and calls are quick', 1_000, { utilization: 0.99, tookMs: 100 }, 1_000],
    [
      'does not stay high through a lull, when a backlog could follow',
      4_000,
      { hasBacklog: false, inFlight: 400 },
      800,
    ],
    ['never shrinks below 500, however busy the CPU is', 500, { utilization: 1 }, 500],
    ['never grows above 4,000, even with a backlog', 4_000, {}, 4_000],
  ])('%s', (_name, limit, seen, expected) => {
    expect(nextInFlightLimit(limit, { ...slice, ...seen })).toBe(expected);
  });
});

describe('the spacing of slices', () => {
  const CLOSES_MS = 60_000;

  /** A minute of slices of 100 viewers, issued ten a second, and when each starts on a replica that stalls meanwhile. */
  function startTimes({ fromMs = 0, untilMs = 0 }) {
    const limiter = new SliceLimiter();
    return Array.from({ length: 600 }, (_, index) => {
      const issuedMs = index * 100;
      const nowMs = issuedMs >= fromMs ? Math.max(issuedMs, untilMs) : issuedMs;
      const slice = { breakId: 1, viewers: 100, viewersPerSecond: 1_000, issuedMs, closesMs: CLOSES_MS };
      return nowMs + limiter.scheduleStart(slice, nowMs);
    });
  }

  const busiestSecond = (times) =>
    100 * Math.max(...times.map((start) => times.filter((time) => time >= start && time < start + 1_000).length));

  it('holds back no slice that is on time', () => {
    expect(startTimes({})).toEqual(Array.from({ length: 600 }, (_, index) => index * 100));
  });

  it.each([
    ['a slow start', { fromMs: 0, untilMs: 3_000 }, 1_200],
    ['the wait for a dead replica', { fromMs: 20_000, untilMs: 30_000 }, 1_500],
    ['a stall just before the close', { fromMs: 50_000, untilMs: 58_000 }, 5_500],
  ])('spreads the backlog of %s, and still ends by the close', (_name, stall, mostPerSecond) => {
    const times = startTimes(stall);
    expect(busiestSecond(times)).toBeLessThanOrEqual(mostPerSecond);
    expect(times.at(-1)).toBeLessThanOrEqual(CLOSES_MS);
  });

  it('holds nothing back once the window has closed', () => {
    expect(new Set(startTimes({ fromMs: 50_000, untilMs: 61_000 }).slice(500))).toEqual(new Set([61_000]));
  });

  it('does not keep many viewers who join waiting behind the slow pace of the few before it', () => {
    const limiter = new SliceLimiter();
    limiter.scheduleStart({ breakId: 1, viewers: 1, viewersPerSecond: 0.05, issuedMs: 0, closesMs: CLOSES_MS }, 0);
    const joiners = { breakId: 1, viewers: 100, viewersPerSecond: 1_000, issuedMs: 100, closesMs: CLOSES_MS };
    expect(limiter.scheduleStart(joiners, 100)).toBe(0);
  });
});
