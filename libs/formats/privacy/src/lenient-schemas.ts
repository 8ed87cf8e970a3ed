import { z } from 'zod';

const FLAGS = new Map([
  ['1', true],
  ['true', true],
  ['0', false],
  ['false', false],
]);

/** Whether a value stands for "unknown". Ad tags leave such a value empty, or write -1 or -2 (VAST 4.1 §6.1). */
function isUnknown(value: unknown): boolean {
  const text = typeof value === 'string' || typeof value === 'number' ? String(value).trim() : undefined;
  return value == null || text === '' || text === '-1' || text === '-2';
}

function fold(name: string): string {
  return name.replace(/[\s_-]/g, '').toLowerCase();
}

/**
 * Makes the schema of an object whose keys may be in any letter case, in snake_case, or an alias. Other keys are
 * dropped.
 */
export function anySpelling<Shape extends z.ZodRawShape>(shape: Shape, aliases: Record<string, keyof Shape & string>) {
  const names = new Map([...Object.keys(shape).map((name) => [fold(name), name] as const), ...Object.entries(aliases)]);
  return z.preprocess((input, context) => {
    if (typeof input !== 'object' || input === null || Array.isArray(input)) return input;
    const fields: Record<string, unknown> = {};
    for (const [key, value] of Object.entries(input)) {
      const name = names.get(fold(key));
      if (name === undefined || isUnknown(value)) continue;
      if (name in fields && JSON.stringify(fields[name]) !== JSON.stringify(value)) {
        context.addIssue({ code: 'custom', path: [name], message: 'is given twice, with different values' });
      }
      fields[name] = value;
    }
    return fields;
  }, z.object(shape));
}

export const flag = z.preprocess(
  (value) =>
    typeof value === 'string' || typeof value === 'number'
      ? (FLAGS.get(String(value).trim().toLowerCase()) ?? value)
      : value,
  z.boolean('must be 0, 1, true or false'),
);

/**
 * Makes the schema of a text. It refuses NUL and half a surrogate pair, as neither can be stored as JSON or put in a
 * URL.
 */
export function text(maxLength: number) {
  return z
    .string()
    .trim()
    .max(maxLength)
    .refine((value) => !value.includes('\0') && !/\p{Surrogate}/u.test(value), 'must be valid text with no NUL');
}

/** Makes the schema of a list, which may be given as an array, as one value, or as text with separators. */
export function list<Item extends z.ZodType>(item: Item, maxItems: number, separator = /,/) {
  return z.preprocess((value): unknown => {
    if (typeof value === 'string') return value.split(separator).filter((part) => part.trim() !== '');
    return typeof value === 'number' ? [value] : value;
  }, z.array(item).max(maxItems));
}

export function integer(min: number, max: number) {
  return z.preprocess(
    (value) => (typeof value === 'string' && /^\s*-?\d+\s*$/.test(value) ? Number(value) : value),
    z.int().min(min).max(max),
  );
}
