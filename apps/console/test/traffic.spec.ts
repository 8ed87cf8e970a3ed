import { toTrafficColumns } from '../web/src/breaks/traffic';

const START_MS = Date.parse('2030-06-01T18:00:00Z');
const point = (second, viewerRequests) => ({
  time: new Date(START_MS + second * 1000).toISOString(),
  viewerRequests,
  upstreamRequests: 0,
  impressions: 0,
});

it('draws the seconds in which nothing happened as zero', () => {
  const { columns } = toTrafficColumns([point(0, 5), point(3, 7)], []);
  const first = columns.findIndex(({ startMs }) => startMs === START_MS);
  expect(columns.slice(first, first + 5).map(({ viewerRequests }) => viewerRequests)).toEqual([5, 0, 0, 7, 0]);
});

it('keeps a one-second rush at its height when hours share the chart', () => {
  const points = Array.from({ length: 20_000 }, (_, second) => point(second, second === 12_345 ? 90_000 : 10));
  const { columns } = toTrafficColumns(points, []);
  expect(columns.length).toBeLessThanOrEqual(300);
  expect(Math.max(...columns.map(({ viewerRequests }) => viewerRequests))).toBe(90_000);
});

it('covers a window in which nothing has happened yet', () => {
  const { fromMs, toMs } = toTrafficColumns([], [START_MS, START_MS + 90_000]);
  expect(fromMs).toBeLessThan(START_MS);
  expect(toMs).toBeGreaterThan(START_MS + 90_000);
});
