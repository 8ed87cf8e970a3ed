import { z } from 'zod';
import { nanosecondDigits, toMs } from '#basics/units';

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

/** As protobuf reads JSON: a field may be named in snake_case, and null is the same as leaving it out. */
export const protoJson = <Schema extends z.ZodType>(schema: Schema) =>
  z.preprocess((value, context) => normalise(value, [], context), schema);

/** Protobuf does not tell an empty string from an unset one. */
export const optionalText = <Schema extends z.ZodType>(schema: Schema) =>
  z.preprocess((value) => (typeof value === 'string' && value.trim() === '' ? undefined : value), schema.optional());

/** Fields that we write and a client may send back. */
export const ignoredFields = <Name extends string>(...names: Name[]) =>
  Object.fromEntries(names.map((name) => [name, z.unknown().optional().describe('Output only: ignored.')]));

function canonicalDuration(text: string): string {
  const [seconds, decimals] = text.slice(0, -1).split('.');
  return `${Number(seconds)}${nanosecondDigits(decimals)}s`;
}

export const formatProtoDuration = (ms: number): string => canonicalDuration(`${(ms / 1000).toFixed(3)}s`);

/** Not rounded, unlike `toMs`. */
export const toExactMs = (duration: string): number => parseFloat(duration) * 1000;

const NOT_A_DURATION = 'must be seconds with up to 9 decimals and an "s", such as "30s" or "29.97s"';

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
