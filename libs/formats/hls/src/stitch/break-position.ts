import type { BreakPosition } from './timeline';

/** A break as a scan of the playlist's markers describes it. */
interface MarkedBreak extends Pick<BreakPosition, 'endSequence' | 'durationMs'> {
  startSequence?: number;
  /** The break's start, counted from the window's first segment. It is negative if the break began earlier. */
  startOffsetMs: number;
}

/**
 * Returns the position of a break that was found in the lead rendition's window, or undefined while it lies ahead. `id`
 * must name the same break at every poll.
 */
export function toBreakPosition(id: string, found: MarkedBreak): BreakPosition | undefined {
  const { startSequence, endSequence, durationMs, startOffsetMs } = found;
  if (startSequence === undefined) return undefined;
  return { id, startSequence, endSequence, durationMs, elapsedMs: Math.max(0, -startOffsetMs) };
}
