import { all } from 'iso-3166-1';
import { GDPR_COUNTRIES } from './gdpr-countries';

/** The European Union's own codes for two countries, and names that neither ISO nor Unicode lists. */
const ALIASES = {
  GB: ['UK', 'Great Britain', 'Britain', 'England', 'Scotland', 'Wales', 'Northern Ireland'],
  GR: ['EL'],
  IE: ['Republic of Ireland'],
  NL: ['Holland', 'The Netherlands'],
};
const MAX_LENGTH = 64;
/** Matches a locale (`de-DE`, `sr-Latn-RS`, `de_DE.UTF-8`) or an ISO 3166-2 subdivision (`DE-BY`, `GB-ENG`). */
const PAIR = /^([a-z]{2,3})(?:[-_][a-z]{4})?[-_]([a-z\d]{1,3})(?:[.@].*)?$/i;

const fold = (name: string): string =>
  name
    .normalize('NFD')
    .toUpperCase()
    .replace(/[\p{M}\s.,'’()+_-]/gu, '');

let codes: Map<string, string> | undefined;
let languages: Intl.DisplayNames | undefined;

function listCodes(): Map<string, string> {
  const regions = new Intl.DisplayNames('en', { type: 'region' });
  return new Map([
    ...all().flatMap(({ country, alpha2, alpha3 }): [string, string][] => [
      [fold(country), alpha2],
      [fold(regions.of(alpha2) ?? country), alpha2],
      [alpha2, alpha2],
      [alpha3, alpha3],
    ]),
    ...Object.entries(ALIASES).flatMap(([code, names]) => names.map((name): [string, string] => [fold(name), code])),
  ]);
}

const findCode = (name: string): string | undefined => (codes ??= listCodes()).get(fold(name));

/**
 * Returns the country of a locale or a subdivision. `SV-SE` can be Swedish in Sweden, or a part of El Salvador. Of two
 * such readings, one that is under GDPR is taken.
 */
function resolvePair(first: string, second: string): string | undefined {
  languages ??= new Intl.DisplayNames('en', { type: 'language', fallback: 'none' });
  if (languages.of(first) === undefined) return findCode(first);
  const [whole, region] = [findCode(first), second.length === 2 ? findCode(second) : undefined];
  if (region && first === first.toLowerCase()) return region;
  return [whole, region].find((code) => code && GDPR_COUNTRIES.has(code)) ?? whole ?? region;
}

/**
 * Returns the ISO 3166-1 code for a code, an English name, a locale or a subdivision, or undefined if it is not known.
 * A code keeps its length of two or three letters.
 */
export function toCountryCode(given: string): string | undefined {
  const text = given.trim();
  if (text.length > MAX_LENGTH) return undefined;
  const [, first, second] = PAIR.exec(text) ?? [];
  return first && second ? resolvePair(first, second) : (codes?.get(text) ?? findCode(text));
}
