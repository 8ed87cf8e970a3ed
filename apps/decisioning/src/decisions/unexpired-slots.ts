import type { DecidedPod } from '#domain/decisions';

/**
 * Returns those of `slotIndexes` whose ads would start before they expire. The ads play in order from `playMs`, and an
 * expired one takes no time.
 */
export function unexpiredSlots(pod: DecidedPod, slotIndexes: number[], playMs: number): number[] {
  let startMs = playMs;
  return slotIndexes.filter((slotIndex) => {
    const { expiresMs = Infinity, durationMs = 0 } = pod.slots[slotIndex] ?? {};
    if (expiresMs < startMs) return false;
    startMs += durationMs;
    return true;
  });
}
