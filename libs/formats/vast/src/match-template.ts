import type { Ad } from './ad';
import { MARK } from './template';

/** Whether a part of an ad has the template's shape and shared text. It adds the part's own strings to `values`. */
type Match = (part: unknown, values: string[]) => boolean;

const matchPlaceholder: Match = (part, values) => typeof part === 'string' && values.push(part) > 0;

function matchAll(parts: unknown[], matches: Match[], values: string[]): boolean {
  if (parts.length !== matches.length) return false;
  for (let at = 0; at < parts.length; at++) if (!(matches[at] as Match)(parts[at], values)) return false;
  return true;
}

/** Fields are compared in their order, which is the order of the holes, and the same in all that one reader makes. */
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

/** For a template of `splitAd`: the values that make it into another ad, if they can be found without splitting that. */
export function templateMatcher(template: Ad): (ad: Ad) => string[] | undefined {
  const match = matchFor(template);
  return (ad) => {
    const values: string[] = [];
    return match(ad, values) ? values : undefined;
  };
}
