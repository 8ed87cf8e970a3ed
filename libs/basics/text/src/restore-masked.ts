import { mapStrings } from './map-strings';
import { isSecretPair, MASK, maskString } from './mask-secrets';

interface Violation {
  field: string;
  description: string;
}

const UNKNOWN = `holds ${MASK} in place of a secret that is not stored; send the real value`;

const originOf = (url: string): string | undefined => (URL.canParse(url) ? new URL(url).origin : undefined);

/** Repairs a URL that was edited while masked: each masked parameter takes the stored value of the same name. */
function withStoredParameters(url: string, stored = ''): string {
  // The origin must be the same. Otherwise, pointing a URL at another host would send its secrets there.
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
 * Puts the stored secrets back into a document that was read masked, perhaps edited, and sent again. Throws the error
 * that `refusal` builds if a mask matches no single stored value, since storing the mask would silently break the URL.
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
    // The URL may have been moved, or its source renamed.
    const [only, another] = isSecretPair(location) ? [] : (byMask.get(text) ?? []);
    if (only !== undefined && another === undefined) return only;
    const edited = withStoredParameters(text, here);
    if (edited.includes(MASK)) violations.push({ field: location.field, description: UNKNOWN });
    return edited;
  });
  if (violations.length > 0) throw refusal(violations);
  return restored;
}
