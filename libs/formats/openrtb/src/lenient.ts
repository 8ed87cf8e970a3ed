import type { z } from 'zod';

/**
 * The most rounds of repair. One repair can uncover another: `"7,8"` becomes a list, and then its items become numbers.
 */
const MAX_REPAIRS = 3;
const DECIMAL = /^\s*-?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?\s*$/i;

type Container = Record<PropertyKey, unknown>;

/**
 * Converts a value of the wrong type to what its sender meant. Returns undefined if it means "absent", and the value
 * itself if its meaning is unclear.
 */
function coerce(value: unknown, expected: string): unknown {
  if (value === null || value === '') return undefined;
  if (expected === 'array') {
    if (typeof value !== 'string') return typeof value === 'number' ? [value] : value;
    return value.split(',').map((item) => item.trim());
  }
  if (expected === 'string') return typeof value === 'number' ? String(value) : value;
  // Some JSON writers cannot tell an empty object from an empty list.
  if (expected !== 'number') return Array.isArray(value) && value.length === 0 ? undefined : value;
  if (value === 'true' || value === 'false') return Number(value === 'true');
  return typeof value === 'boolean' || (typeof value === 'string' && DECIMAL.test(value)) ? Number(value) : value;
}

function repair(input: unknown, issue: z.core.$ZodIssue): boolean {
  const key = issue.path.at(-1);
  if (issue.code !== 'invalid_type' || key === undefined) return false;
  const owner = issue.path.slice(0, -1).reduce((node, step) => node[step] as Container, input as Container);
  const before = owner[key];
  owner[key] = coerce(before, issue.expected);
  return owner[key] !== before;
}

/**
 * Parses JSON as partners really send it: numbers as strings, ids as numbers, flags as booleans, null for absent, and
 * one value or comma-separated text for a list. Clean input is parsed only once. Repairs are made in `input` itself.
 */
export function parseLeniently<Schema extends z.ZodType>(
  schema: Schema,
  input: unknown,
): z.ZodSafeParseResult<z.output<Schema>> {
  for (let repairs = 0; ; repairs++) {
    const result = schema.safeParse(input);
    if (result.success || repairs === MAX_REPAIRS) return result;
    if (result.error.issues.filter((issue) => repair(input, issue)).length === 0) return result;
  }
}
