import { z } from 'zod';

const RFC_3339 = /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d:\d\d)(?:\.(\d{1,9}))?(Z|[+-]\d\d:\d\d)$/;
const NOT_A_TIME = 'must be an RFC 3339 time with its offset, such as "2030-05-18T19:45:00Z"';

/** Formats the decimals of a second as protobuf's JSON does: none, or a point and 3, 6 or 9 digits. */
export function formatNanoseconds(decimals = ''): string {
  const digits = decimals.padEnd(9, '0').replace(/(000)+$/, '');
  return digits && `.${digits}`;
}

export const formatTime = (timeMs: number): string => new Date(timeMs).toISOString().replace('.000Z', 'Z');

export const formatOptionalTime = (timeMs?: number): string | undefined =>
  timeMs === undefined ? undefined : formatTime(timeMs);

function toUtc(text: string): string | undefined {
  const [, date, time, decimals, offset] = RFC_3339.exec(text) ?? [];
  const timeMs = Date.parse(`${date}T${time}${offset}`);
  if (!(timeMs >= 0)) return undefined;
  // `Date` would accept 30 February as 2 March.
  if (formatTime(Date.parse(`${date}T${time}Z`)) !== `${date}T${time}Z`) return undefined;
  const utc = formatTime(timeMs).replace('Z', `${formatNanoseconds(decimals)}Z`);
  return RFC_3339.test(utc) ? utc : undefined;
}

/** Accepts an RFC 3339 time with any offset, and outputs it in UTC with its nanoseconds. `Date.parse` can read it. */
export const timestampSchema = z
  .string({ error: NOT_A_TIME })
  .trim()
  .toUpperCase()
  .refine((text) => toUtc(text) !== undefined, { error: NOT_A_TIME, abort: true })
  .overwrite((text) => toUtc(text) ?? text);
