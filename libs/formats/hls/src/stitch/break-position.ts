import type { HlsBreak } from '#formats/markers';
import type { BreakPosition } from './timeline';

/**
 * A break that `scanHls` found in the lead rendition's window; undefined while it lies ahead. `id` must name the same
 * break at every poll.
 */
export function breakPosition(id: string, found: HlsBreak): BreakPosition | undefined {
  const { startSequence, endSequence, durationMs, startOffsetMs } = found;
  if (startSequence === undefined) return undefined;
  return { id, startSequence, endSequence, durationMs, elapsedMs: Math.max(0, -startOffsetMs) };
}
