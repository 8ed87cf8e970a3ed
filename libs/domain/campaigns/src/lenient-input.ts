import { z } from 'zod';

export const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** Gives fields their own names. An alias of a field that is already given stays, and is then refused as unknown. */
export function resolveAliases(input: unknown, aliases: Record<string, string>): unknown {
  if (!isObject(input)) return input;
  const given = new Set(Object.keys(input));
  const nameOf = (key: string): string => {
    const name = Object.hasOwn(aliases, key) ? aliases[key] : undefined;
    if (name === undefined || given.has(name)) return key;
    given.add(name);
    return name;
  };
  return Object.fromEntries(Object.entries(input).map(([key, value]) => [nameOf(key), value]));
}

/** A list, for which one item may stand. */
export const listOf = <Item extends z.ZodType>(item: Item, max: number, min = 0) =>
  z.preprocess(
    (value): unknown => (value === undefined || Array.isArray(value) ? value : [value]),
    z.array(item).min(min).max(max),
  );

export const labelSchema = (maxLength: number) => z.string().trim().min(1).max(maxLength);
