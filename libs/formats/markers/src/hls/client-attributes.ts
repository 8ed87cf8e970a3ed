/** Returns the `X-` attributes, which the standard leaves to clients, or undefined if there are none. */
export function clientAttributes(attributes: Record<string, string>): Record<string, string> | undefined {
  const entries = Object.entries(attributes).filter(([name]) => name.startsWith('X-'));
  return entries.length ? Object.fromEntries(entries) : undefined;
}

/**
 * Whether the tag is an early ad break notification (EABN). It announces a break that a later marker with the same ID
 * starts.
 */
export const isAnnouncement = (attributes: Record<string, string>): boolean =>
  attributes['X-TYPE']?.toUpperCase() === 'EABN';
