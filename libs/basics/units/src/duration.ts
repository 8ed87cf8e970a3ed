import { z } from 'zod';

const UNIT_MS = { ms: 1, s: 1_000, m: 60_000, h: 3_600_000, d: 86_400_000 };
const DURATION = /^(\d{1,12}(?:\.\d{1,9})?|\.\d{1,9}) ?(ms|s|m|h|d)$/;

/** Parses a duration such as `30s`, `0.5s`, `250ms` or `2h` to whole milliseconds. Returns NaN for anything else. */
export function toMs(duration: string): number {
  const match = DURATION.exec(duration);
  return match ? Math.round(Number(match[1]) * UNIT_MS[match[2] as keyof typeof UNIT_MS]) : NaN;
}

export const formatDuration = (ms: number): string => `${Math.round(ms) / 1000}s`;

const NEEDS_UNIT = 'must be a duration with its unit, such as "30s" or "500ms"';

/** Builds the schema of a duration setting. The value stays text, so it reads back as written; `toMs` parses it. */
export function durationSchema(min: string, max: string) {
  return z
    .string({ error: NEEDS_UNIT })
    .trim()
    .toLowerCase()
    .regex(DURATION, { error: NEEDS_UNIT, abort: true })
    .refine((text) => toMs(text) >= toMs(min) && toMs(text) <= toMs(max), `must be from ${min} to ${max}`)
    .meta({ 'x-duration': `${min} to ${max}` });
}
