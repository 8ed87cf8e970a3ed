import type { DecidedPod } from '#domain/decisions';

/** Returns the slots that would start before they expire, if they played in order from `playMs` without the rest. */
export function unexpiredSlots(pod: DecidedPod, slotIndexes: number[], playMs: number): number[] {
  let startMs = playMs;
  return slotIndexes.filter((slotIndex) => {
    const { expiresMs = Infinity, durationMs = 0 } = pod.slots[slotIndex] ?? {};
    if (expiresMs < startMs) return false;
    startMs += durationMs;
    return true;
  });
}
