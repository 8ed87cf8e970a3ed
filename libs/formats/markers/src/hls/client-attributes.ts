/** The attributes that are left to the client, if there are any. */
export function clientAttributes(attributes: Record<string, string>): Record<string, string> | undefined {
  const entries = Object.entries(attributes).filter(([name]) => name.startsWith('X-'));
  return entries.length ? Object.fromEntries(entries) : undefined;
}

/** An early ad break notification announces a break that a later marker with the same ID starts. */
export const isAnnouncement = (attributes: Record<string, string>): boolean =>
  attributes['X-TYPE']?.toUpperCase() === 'EABN';
