import { DAY_MS } from '#basics/units';

const CLOCK = /^(?:(?:(\d{1,4}):)?(\d{1,2}):)?(\d{1,5})(?:[.,](\d+))?$/;

/** `HH:MM:SS.mmm` in milliseconds. Servers also send `MM:SS` and plain seconds, which can mean only one thing. */
export function parseClockTime(text: string | undefined): number | undefined {
  const match = text === undefined ? null : CLOCK.exec(text);
  if (!match) return undefined;
  const wholeSeconds = Number(match[1] ?? 0) * 3600 + Number(match[2] ?? 0) * 60 + Number(match[3]);
  return wholeSeconds * 1000 + (match[4] ? Math.round(Number(`0.${match[4]}`) * 1000) : 0);
}

const pad = (value: number, digits = 2): string => String(Math.floor(value)).padStart(digits, '0');

/** `HH:MM:SS.mmm`, as playhead macros take it. */
export function formatPlayhead(timeMs: number): string {
  const ms = Math.max(0, Math.round(timeMs));
  return `${pad(ms / 3_600_000)}:${pad((ms / 60_000) % 60)}:${pad((ms / 1000) % 60)}.${pad(ms % 1000, 3)}`;
}

/** `HH:MM:SS`, with `.mmm` only when it is needed, since some old players stumble on it. */
export function formatClockTime(timeMs: number): string {
  return formatPlayhead(timeMs).replace(/\.000$/, '');
}

export function parsePercent(text: string | undefined): number | undefined {
  if (text === undefined || !/^\d{1,3}(\.\d+)?\s*%$/.test(text)) return undefined;
  const percent = Math.round(parseFloat(text) * 1000) / 1000;
  return percent <= 100 ? percent : undefined;
}

/** A skip or progress offset in the form that the schemas ask for, or undefined if it is not an offset. */
export function normalOffset(text: string | undefined): string | undefined {
  const percent = parsePercent(text);
  if (percent !== undefined) return `${percent}%`;
  const timeMs = parseClockTime(text);
  return timeMs === undefined || timeMs >= DAY_MS ? undefined : formatClockTime(timeMs);
}
