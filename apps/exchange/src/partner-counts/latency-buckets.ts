/** Each bucket is a tenth wider than the one before, so a percentile is too high by a tenth at most. */
const GROWTH = 1.1;

export const toLatencyBucket = (latencyMs: number): number =>
  Math.ceil(Math.log(Math.max(latencyMs, 1)) / Math.log(GROWTH));

/**
 * Returns the latency that `share` of the calls stayed within, or undefined if there were no calls. `counts` pairs each
 * bucket with its number of calls.
 */
export function percentileMs(counts: readonly (readonly [number, number])[], share: number): number | undefined {
  let left = share * counts.reduce((sum, [, count]) => sum + count, 0);
  const found = counts.toSorted(([a], [b]) => a - b).find(([, count]) => (left -= count) <= 0);
  return found && Math.round(GROWTH ** found[0] * 10) / 10;
}
