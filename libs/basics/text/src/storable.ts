/** PostgreSQL can store neither a NUL nor half of a surrogate pair, which a cut may also leave. */
export const storable = (text: string, maxLength?: number): string =>
  text.slice(0, maxLength).toWellFormed().replaceAll('\0', '');

/** JSON for PostgreSQL, which refuses the escapes of those characters too. */
export const storableJson = (value: unknown): string =>
  JSON.stringify(value, (_key, inner: unknown) => (typeof inner === 'string' ? storable(inner) : inner));
