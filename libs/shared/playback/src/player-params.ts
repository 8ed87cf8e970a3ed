import { z } from 'zod';
import type { Channel } from '#domain/channels';
import { ApiError } from '#platform/http';

const MAX_PARAMS = 100;
const MAX_ORIGIN_VALUE_LENGTH = 1_024;

const value = z.string().max(8_192);

/** A query whose parameters may have any names. If a name is given twice, its last value counts. */
export const queryParamsSchema = z
  .record(
    z.string().max(100),
    z.union([value, z.array(value)]).transform((given) => [given].flat().at(-1) ?? ''),
  )
  .refine((params) => Object.keys(params).length <= MAX_PARAMS, `may hold at most ${MAX_PARAMS} parameters`);

/** The limit leaves room for a nonce of Google's Programmatic Access Library, the longest value that players send. */
const paramValue = z.union([z.string().max(8_192), z.number(), z.boolean()], 'must be text, a number or a boolean');

/** A viewer's targeting parameters. Numbers and booleans are turned into text. */
export const targetingParamsSchema = z
  .record(z.string().min(1).max(100), paramValue.transform(String))
  .refine((params) => Object.keys(params).length <= MAX_PARAMS, `may hold at most ${MAX_PARAMS} parameters`);

/** Returns those of a player's parameters that the channel passes on to its origin. */
export function pickOriginParams({ settings }: Channel, given: Record<string, unknown>): Record<string, string> {
  const pairs = settings.delivery.originParams.flatMap((field) => {
    const text = Object.hasOwn(given, field) ? given[field] : undefined;
    if (typeof text !== 'string' && typeof text !== 'number' && typeof text !== 'boolean') return [];
    if (String(text).length <= MAX_ORIGIN_VALUE_LENGTH) return [[field, String(text)] as const];
    throw ApiError.invalid([{ field, description: `must be at most ${MAX_ORIGIN_VALUE_LENGTH} characters` }]);
  });
  return Object.fromEntries(pairs);
}

/** Returns MediaTailor's `ads.name=value` parameters, by name without the prefix. */
export function readAdsParams(query: Record<string, string>): Record<string, string> {
  const own = Object.entries(query).filter(([name]) => /^ads\../.test(name));
  return Object.fromEntries(own.map(([name, text]) => [name.slice('ads.'.length), text]));
}
