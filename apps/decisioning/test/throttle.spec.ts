import { nextInFlightLimit } from '../src/prefetch/slice-limiter';

const slice = { viewers: 200, tookMs: 1_000, busy: 0.3, backlog: true, inFlight: 1_000 };

it.each([
  ['grows for a backlog behind a slow partner', 1_000, {}, 1_200],
  ['shrinks when calls are slow for want of CPU', 1_000, { busy: 0.99 }, 900],
  ['holds while the CPU is full and calls are quick', 1_000, { busy: 0.99, tookMs: 100 }, 1_000],
  ['does not stay high through a lull, ready for a flood', 4_000, { backlog: false, inFlight: 400 }, 800],
  ['has a floor', 500, { busy: 1 }, 500],
  ['has a ceiling', 4_000, {}, 4_000],
])('the limit %s', (_name, limit, seen, expected) => {
  expect(nextInFlightLimit(limit, { ...slice, ...seen })).toBe(expected);
});
