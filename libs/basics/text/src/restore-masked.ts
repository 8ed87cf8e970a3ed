import { mapStrings } from './map-strings';
import { isSecretPair, MASK, maskString } from './mask-secrets';

interface Violation {
  field: string;
  description: string;
}

const UNKNOWN = `holds ${MASK} in place of a secret that is not stored; send the real value`;

const originOf = (url: string): string | undefined => (URL.canParse(url) ? new URL(url).origin : undefined);

/** For a URL that was edited while masked: each masked parameter takes the stored one of its name. */
function withStoredParameters(url: string, stored = ''): string {
  // Only for the same origin: otherwise pointing a URL elsewhere would send its secrets there.
  if (originOf(url) === undefined || originOf(url) !== originOf(stored)) return url;
  const parameters = new Map(
    stored
      .split(/[?&#]/)
      .slice(1)
      .map((parameter) => [parameter.slice(0, parameter.indexOf('=') + 1) + MASK, parameter]),
  );
  return url.replace(/(?<=[?&#])[^?&#]+/g, (parameter) => parameters.get(parameter) ?? parameter);
}

/**
 * Puts the stored secrets back into a document that was read masked, perhaps edited, and sent again. A mask for which
 * no one stored value can be found is refused, since storing it would break the URL in silence.
 */
export function restoreMasked<Json>(input: Json, stored: unknown, refusal: (violations: Violation[]) => Error): Json {
  const byLocation = new Map<string, string>();
  const byMask = new Map<string, Set<string>>();
  mapStrings(stored, (text, location) => {
    const masked = maskString(text, location);
    byLocation.set(location.identity, text);
    byMask.set(masked, (byMask.get(masked) ?? new Set<string>()).add(text));
    return text;
  });

  const violations: Violation[] = [];
  const restored = mapStrings(input, (text, location) => {
    const isMasked = text.includes(MASK) && (isSecretPair(location) || /https?:\/\//i.test(text));
    if (!isMasked) return text;
    const here = byLocation.get(location.identity);
    if (here !== undefined && (here === text || maskString(here, location) === text)) return here;
    // It may have been moved, or its source renamed.
    const [only, another] = isSecretPair(location) ? [] : (byMask.get(text) ?? []);
    if (only !== undefined && another === undefined) return only;
    const edited = withStoredParameters(text, here);
    if (edited.includes(MASK)) violations.push({ field: location.field, description: UNKNOWN });
    return edited;
  });
  if (violations.length > 0) throw refusal(violations);
  return restored;
}
