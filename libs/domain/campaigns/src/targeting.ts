import { whereAlpha2, whereAlpha3 } from 'iso-3166-1';
import { z } from 'zod';
import { nameSchema } from '#domain/channels';
import { DEVICE_TYPES } from '#formats/privacy';
import { labelSchema, listOf, resolveAliases } from './lenient-input';

const MAX_KEYS = 32;

/** Returns the two-letter form of a country code of two or three letters. */
function toAlpha2(country: string): string {
  return (country.length === 3 && whereAlpha3(country)?.alpha2) || country.toUpperCase();
}

const countrySchema = labelSchema(3)
  .overwrite(toAlpha2)
  .refine((code) => whereAlpha2(code) !== undefined, 'must be an ISO 3166-1 country code, such as US or GB');

const custValueSchema = z.preprocess(
  (value) => (typeof value === 'number' || typeof value === 'boolean' ? String(value) : value),
  labelSchema(200),
);

const ALIASES = {
  channel: 'channels',
  assetKeys: 'channels',
  cust_params: 'custParams',
  device: 'deviceTypes',
  devices: 'deviceTypes',
  deviceType: 'deviceTypes',
  country: 'countries',
};

/** The channels and viewers for which a campaign runs. Every field that is set must match. */
export const targetingSchema = z.preprocess(
  (input) => resolveAliases(input, ALIASES),
  z.strictObject({
    channels: listOf(nameSchema, 500).optional().describe('The asset keys of the channels on which the campaign runs.'),
    custParams: z
      .record(labelSchema(100), listOf(custValueSchema, 200, 1))
      .refine((params) => Object.keys(params).length <= MAX_KEYS, `may hold at most ${MAX_KEYS} keys`)
      .optional()
      .describe("For each key, the viewer's cust_params must hold one of these values. Letter case is ignored."),
    deviceTypes: listOf(z.string().trim().toLowerCase().pipe(z.enum(DEVICE_TYPES)), DEVICE_TYPES.length)
      .optional()
      .describe('The types of device on which the campaign runs.'),
    countries: listOf(countrySchema, 250)
      .optional()
      .describe('The countries in which the campaign runs, as ISO 3166-1 codes of two or three letters.'),
  }),
);
export type Targeting = z.output<typeof targetingSchema>;

/** A viewer's `cust_params`: the values for each key, with both in lower case. */
export type CustParams = ReadonlyMap<string, readonly string[]>;

/** Decodes a text that has no `=`, because players often encode the whole value once more than they should. */
function undoExtraEncoding(text: string): string {
  return text.includes('=') ? text : (new URLSearchParams(`text=${text}`).get('text') ?? '');
}

/** Parses texts of the form `k1=v&k2=v2,v3`. A key in a later text replaces the same key in an earlier one. */
export function parseCustParams(...texts: (string | undefined)[]): CustParams {
  const all = new Map<string, string[]>();
  for (const text of texts) {
    if (!text) continue;
    const own = new Map<string, string[]>();
    for (const [name, list] of new URLSearchParams(undoExtraEncoding(text))) {
      const key = name.trim().toLowerCase();
      own.set(key, [...(own.get(key) ?? []), ...list.split(',').map((value) => value.trim().toLowerCase())]);
    }
    for (const [key, values] of own) all.set(key, values);
  }
  return all;
}

/**
 * Whether a value is among those wanted. An empty list matches everything, and an unknown value matches no other list.
 */
export const isTargeted = (wanted: readonly string[] | undefined, value: string | undefined): boolean =>
  !wanted?.length || (value !== undefined && wanted.includes(value));

export const isCountryTargeted = ({ countries }: Targeting, country: string | undefined): boolean =>
  !countries?.length || isTargeted(countries, country && toAlpha2(country));

/** Returns the first targeted key for which the viewer has none of the wanted values, or undefined if all match. */
export function findUnmatchedKey({ custParams = {} }: Targeting, given: CustParams | undefined): string | undefined {
  return Object.keys(custParams).find((key) => {
    const values = given?.get(key.toLowerCase());
    return !custParams[key]?.some((wanted) => values?.includes(wanted.toLowerCase()));
  });
}
