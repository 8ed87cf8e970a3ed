import type { Ad } from './ad';
import { MARK } from './template';

/**
 * Tests whether a part of an ad has the template's shape and shared text, and adds the part's own strings to `values`.
 */
type Match = (part: unknown, values: string[]) => boolean;

const matchPlaceholder: Match = (part, values) => typeof part === 'string' && values.push(part) > 0;

function matchAll(parts: unknown[], matches: Match[], values: string[]): boolean {
  if (parts.length !== matches.length) return false;
  for (let at = 0; at < parts.length; at++) if (!(matches[at] as Match)(parts[at], values)) return false;
  return true;
}

/**
 * Builds the test for one part of a template. Fields are compared in order, because that is the order of the
 * placeholders, and it is the same in all the ads that one reader makes.
 */
function matchFor(shared: unknown): Match {
  if (typeof shared === 'string' && shared.startsWith(MARK)) return matchPlaceholder;
  if (typeof shared !== 'object' || shared === null) return (part) => part === shared;
  const matches = Object.values(shared).map(matchFor);
  if (Array.isArray(shared)) return (part, values) => Array.isArray(part) && matchAll(part, matches, values);
  const keys = Object.keys(shared);
  return (part, values) => {
    if (typeof part !== 'object' || part === null) return false;
    let at = 0;
    for (const key in part) {
      if (key !== keys[at] || !(matches[at++] as Match)((part as Record<string, unknown>)[key], values)) return false;
    }
    return at === keys.length;
  };
}

/**
 * Takes a template from `splitAd`, and returns a function that finds the values with which that template gives another
 * ad. This is cheaper than splitting that ad. The function returns undefined if the ad does not match.
 */
export function compileTemplateMatcher(template: Ad): (ad: Ad) => string[] | undefined {
  const match = matchFor(template);
  return (ad) => {
    const values: string[] = [];
    return match(ad, values) ? values : undefined;
  };
}
