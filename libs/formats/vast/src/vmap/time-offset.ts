import { formatPlayhead, parseClockTime, parsePercent } from '../clock-time';
import type { TimeOffset, VmapBreak } from './vmap';

const MAX_REPEATS = 1000;

/**
 * Parses a break's `timeOffset`: `start`, `end`, `HH:MM:SS`, `n%` or `#n`. Returns undefined for any other text.
 *
 * @example
 * ```ts
 * import { parseTimeOffset } from 'breakwater/vast';
 *
 * parseTimeOffset('40%'); // => { kind: 'percent', percent: 40 }
 * ```
 */
export function parseTimeOffset(text: string): TimeOffset | undefined {
  const word = text.trim().toLowerCase();
  if (word === 'start' || word === 'end') return { kind: word };
  if (/^#[1-9]\d{0,8}$/.test(word)) return { kind: 'position', position: Number(word.slice(1)) };
  const percent = parsePercent(word);
  if (percent !== undefined) return { kind: 'percent', percent };
  // A bare number could be seconds or a position.
  const timeMs = word.includes(':') ? parseClockTime(word) : undefined;
  return timeMs === undefined ? undefined : { kind: 'time', timeMs };
}

/** Formats an offset as the value of a `timeOffset` attribute. */
export function formatTimeOffset(offset: TimeOffset): string {
  switch (offset.kind) {
    case 'time':
      return formatPlayhead(offset.timeMs);
    case 'percent':
      return `${offset.percent}%`;
    case 'position':
      return `#${offset.position}`;
    default:
      return offset.kind;
  }
}

function firstTimeMs(offset: TimeOffset, contentDurationMs: number | undefined): number | undefined {
  if (offset.kind === 'start') return 0;
  if (offset.kind === 'time') return offset.timeMs;
  if (offset.kind === 'position' || contentDurationMs === undefined) return undefined;
  return offset.kind === 'end' ? contentDurationMs : Math.round((contentDurationMs * offset.percent) / 100);
}

/**
 * Returns the times at which a break plays, with its repeats up to the end of the content (1,000 at most). Without the
 * content's duration, only the first time of a `start` or `time` offset is known. A `position` never has a time.
 *
 * @example
 * ```ts
 * import { breakTimesMs } from 'breakwater/vast';
 *
 * const everyTenMinutes = { timeOffset: { kind: 'time', timeMs: 600_000 }, repeatAfterMs: 600_000 } as const;
 * breakTimesMs(everyTenMinutes, 1_800_000); // => [600_000, 1_200_000]
 * ```
 */
export function breakTimesMs({ timeOffset, repeatAfterMs }: VmapBreak, contentDurationMs?: number): number[] {
  const first = firstTimeMs(timeOffset, contentDurationMs);
  if (first === undefined || first > (contentDurationMs ?? Infinity)) return [];
  if (!repeatAfterMs || contentDurationMs === undefined) return [first];
  const count = Math.min(MAX_REPEATS, Math.max(1, Math.ceil((contentDurationMs - first) / repeatAfterMs)));
  return Array.from({ length: count }, (_, index) => first + index * repeatAfterMs);
}
