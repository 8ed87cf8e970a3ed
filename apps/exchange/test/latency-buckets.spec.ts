import { percentileMs, toLatencyBucket } from '../src/partner-counts/latency-buckets';

it('gives latency percentiles that are at most a tenth too high', () => {
  const counts = [
    [toLatencyBucket(400), 2],
    [toLatencyBucket(30), 98],
  ] as const;
  for (const [share, trueMs] of [
    [0.5, 30],
    [0.98, 30],
    [0.99, 400],
  ]) {
    expect(percentileMs(counts, share)).toBeGreaterThanOrEqual(trueMs);
    expect(percentileMs(counts, share)).toBeLessThanOrEqual(trueMs * 1.1);
  }
  expect(percentileMs([], 0.5)).toBeUndefined();
});
