/** The most time that some of these lengths fill without running over. There are only ever a few. */
export function maxFillMs([first, ...others]: readonly number[], roomMs: number): number {
  if (first === undefined) return 0;
  const without = maxFillMs(others, roomMs);
  return first > roomMs ? without : Math.max(without, first + maxFillMs(others, roomMs - first));
}
