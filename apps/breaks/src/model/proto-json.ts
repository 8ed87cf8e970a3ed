// Google's APIs use the JSON mapping of Protocol Buffers. These helpers read and write that mapping.
import { z } from 'zod';
import { formatNanoseconds, toMs } from '#basics/units';

export const toCamelCase = (name: string): string =>
  name.replace(/(?<=[a-z\d])_([a-z])/g, (_match, letter: string) => letter.toUpperCase());

export const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

function normalise(value: unknown, path: PropertyKey[], context: z.RefinementCtx): unknown {
  if (Array.isArray(value)) return value.map((item, index) => normalise(item, [...path, index], context));
  if (!isObject(value)) return value;
  const fields = new Map<string, unknown>();
  for (const [written, field] of Object.entries(value)) {
    const name = toCamelCase(written);
    if (field === null) continue;
    if (fields.has(name)) context.addIssue({ code: 'custom', path: [...path, name], message: 'is given twice' });
    fields.set(name, normalise(field, [...path, name], context));
  }
  return Object.fromEntries(fields);
}

/** Wraps a schema so that a field may be named in snake_case, and null is the same as leaving it out. */
export const protoJson = <Schema extends z.ZodType>(schema: Schema) =>
  z.preprocess((value, context) => normalise(value, [], context), schema);

/** Makes a text field optional, and reads a blank one as unset, since protobuf does not tell the two apart. */
export const optionalText = <Schema extends z.ZodType>(schema: Schema) =>
  z.preprocess((value) => (typeof value === 'string' && value.trim() === '' ? undefined : value), schema.optional());

/** Returns schemas for output-only fields, so that a client can send back a resource that it has read. */
export const ignoredFields = <Name extends string>(...names: Name[]) =>
  Object.fromEntries(
    names.map((name) => [
      name,
      z.unknown().optional().describe('This field is output only, and is ignored in a request.'),
    ]),
  );

/** Rewrites a duration as protobuf does, with 0, 3, 6 or 9 decimals. */
function canonicalDuration(text: string): string {
  const [seconds, decimals] = text.slice(0, -1).split('.');
  return `${Number(seconds)}${formatNanoseconds(decimals)}s`;
}

export const formatProtoDuration = (ms: number): string => canonicalDuration(`${(ms / 1000).toFixed(3)}s`);

/** Converts a duration such as `29.9701s` to milliseconds. Unlike `toMs`, it does not round. */
export const toExactMs = (duration: string): number => parseFloat(duration) * 1000;

const NOT_A_DURATION = 'must be seconds with up to 9 decimals and an "s", such as "30s" or "29.97s"';

/** Returns the schema of a protobuf Duration, such as `30s`, that lies between `min` and `max`. */
export function protoDurationSchema(min: string, max: string) {
  return z
    .string({ error: ({ input }) => (input === undefined ? 'is required' : NOT_A_DURATION) })
    .trim()
    .toLowerCase()
    .regex(/^\d{1,12}(\.\d{1,9})?s$/, { error: NOT_A_DURATION, abort: true })
    .refine((text) => toExactMs(text) >= toMs(min) && toExactMs(text) <= toMs(max), `must be from ${min} to ${max}`)
    .overwrite((text) => (/^[\d.]+s$/.test(text) ? canonicalDuration(text) : text))
    .meta({ 'x-duration': `${min} to ${max}` });
}
