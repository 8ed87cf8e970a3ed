import type { Config } from './config';

const MIN_KEY_LENGTH = 16;
const MIN_DISTINCT_CHARACTERS = 6;

export const WEAK_KEY_ADVICE = `is easy to guess; use at least ${MIN_KEY_LENGTH} random characters`;

export const isWeakKey = (key: string): boolean =>
  key.length < MIN_KEY_LENGTH || new Set(key).size < MIN_DISTINCT_CHARACTERS;

/** Returns a warning for each key that could be guessed. An installation that has such a key must still start. */
export function weakKeyWarnings({ adminKey, signingKey, previousSigningKeys }: Config): string[] {
  const keys = {
    'The admin key (BREAKWATER_ADMIN_KEY)': [adminKey],
    'The signing key (BREAKWATER_SIGNING_KEY)': [signingKey],
    'A key in BREAKWATER_PREVIOUS_SIGNING_KEYS': previousSigningKeys,
  };
  return Object.entries(keys).flatMap(([name, each]) => (each.some(isWeakKey) ? `${name} ${WEAK_KEY_ADVICE}` : []));
}
