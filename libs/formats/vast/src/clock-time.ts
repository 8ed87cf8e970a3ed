import { DAY_MS } from '#basics/units';

const CLOCK = /^(?:(?:(\d{1,4}):)?(\d{1,2}):)?(\d{1,5})(?:[.,](\d+))?$/;

/**
 * Parses `HH:MM:SS.mmm` into milliseconds. It also accepts `MM:SS` and plain seconds, which some servers send. Returns
 * undefined for any other text.
 *
 * @example
 * ```ts
 * import { parseClockTime } from 'breakwater/vast';
 *
 * parseClockTime('00:01:30.5'); // => 90_500
 * parseClockTime('soon'); // => undefined
 * ```
 */
export function parseClockTime(text: string | undefined): number | undefined {
  const match = text === undefined ? null : CLOCK.exec(text);
  if (!match) return undefined;
  const wholeSeconds = Number(match[1] ?? 0) * 3600 + Number(match[2] ?? 0) * 60 + Number(match[3]);
  return wholeSeconds * 1000 + (match[4] ? Math.round(Number(`0.${match[4]}`) * 1000) : 0);
}

const pad = (value: number, digits = 2): string => String(Math.floor(value)).padStart(digits, '0');

/** Formats milliseconds as `HH:MM:SS.mmm`, the form that playhead macros take. */
export function formatPlayhead(timeMs: number): string {
  const ms = Math.max(0, Math.round(timeMs));
  return `${pad(ms / 3_600_000)}:${pad((ms / 60_000) % 60)}:${pad((ms / 1000) % 60)}.${pad(ms % 1000, 3)}`;
}

/** Formats milliseconds as `HH:MM:SS`. It adds `.mmm` only when needed, since some old players cannot read it. */
export function formatClockTime(timeMs: number): string {
  return formatPlayhead(timeMs).replace(/\.000$/, '');
}

/** Parses an offset such as `25%` into a number from 0 to 100. Returns undefined for any other text. */
export function parsePercent(text: string | undefined): number | undefined {
  if (text === undefined || !/^\d{1,3}(\.\d+)?\s*%$/.test(text)) return undefined;
  const percent = Math.round(parseFloat(text) * 1000) / 1000;
  return percent <= 100 ? percent : undefined;
}

/**
 * Returns a skip or progress offset in the form that the schemas ask for, or undefined if the text is not an offset.
 */
export function normalizeOffset(text: string | undefined): string | undefined {
  const percent = parsePercent(text);
  if (percent !== undefined) return `${percent}%`;
  const timeMs = parseClockTime(text);
  return timeMs === undefined || timeMs >= DAY_MS ? undefined : formatClockTime(timeMs);
}
