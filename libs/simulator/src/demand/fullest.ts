/** The most time that some of these lengths fill without running over. There are only ever a few. */
export function fullestMs([first, ...others]: readonly number[], roomMs: number): number {
  if (first === undefined) return 0;
  const without = fullestMs(others, roomMs);
  return first > roomMs ? without : Math.max(without, first + fullestMs(others, roomMs - first));
}
