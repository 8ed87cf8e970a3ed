import { DAY_MS } from '#units';

const CLOCK = /^(?:(?:(\d{1,4}):)?(\d{1,2}):)?(\d{1,5})(?:[.,](\d+))?$/;

/** `HH:MM:SS.mmm` in milliseconds. Servers also send `MM:SS` and plain seconds, which can mean only one thing. */
export function parseClockTime(text: string | undefined): number | undefined {
  const match = text === undefined ? null : CLOCK.exec(text);
  if (!match) return undefined;
  const [, hours = 0, minutes = 0, seconds = 0, fraction = 0] = match;
  const wholeSeconds = Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds);
  return wholeSeconds * 1000 + Math.round(Number(`0.${fraction}`) * 1000);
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
  const digits = text && /^(\d{1,3}(?:\.\d{1,6})?)\d*\s*%$/.exec(text)?.[1];
  return digits && Number(digits) <= 100 && !/^\d{4}/.test(text) ? Number(digits) : undefined;
}

/** A skip or progress offset in the form that the schemas ask for, or undefined if it is not an offset. */
export function normalOffset(text: string | undefined): string | undefined {
  const percent = parsePercent(text);
  if (percent !== undefined) return `${percent}%`;
  const timeMs = parseClockTime(text);
  return timeMs === undefined || timeMs >= DAY_MS ? undefined : formatClockTime(timeMs);
}
