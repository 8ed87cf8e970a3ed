// People write campaigns by hand, so the schemas accept other common names for a field, and one item in place of a
// list.

import { z } from 'zod';

export const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/**
 * Returns the input with each alias replaced by the field's own name. If the field is already present, the alias is
 * left as it is, so that the schema refuses it as unknown.
 */
export function resolveAliases(input: unknown, aliases: Record<string, string>): unknown {
  if (!isObject(input)) return input;
  const given = new Set(Object.keys(input));
  const resolve = (key: string): string => {
    const name = Object.hasOwn(aliases, key) ? aliases[key] : undefined;
    if (name === undefined || given.has(name)) return key;
    given.add(name);
    return name;
  };
  return Object.fromEntries(Object.entries(input).map(([key, value]) => [resolve(key), value]));
}

/** Returns the schema of a list that also accepts a single item in place of the list. */
export const listOf = <Item extends z.ZodType>(item: Item, max: number, min = 0) =>
  z.preprocess(
    (value): unknown => (value === undefined || Array.isArray(value) ? value : [value]),
    z.array(item).min(min).max(max),
  );

/** Returns the schema of a short text, which is trimmed and must not be empty. */
export const labelSchema = (maxLength: number) => z.string().trim().min(1).max(maxLength);
