/**
 * Returns the most time that a subset of the durations fills within `roomMs`. It tries every subset, as there are few.
 */
export function maxFillMs([first, ...others]: readonly number[], roomMs: number): number {
  if (first === undefined) return 0;
  const without = maxFillMs(others, roomMs);
  return first > roomMs ? without : Math.max(without, first + maxFillMs(others, roomMs - first));
}
