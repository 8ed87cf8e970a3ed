/**
 * Cuts text to `maxLength` and makes it safe for PostgreSQL, which can store neither a NUL nor half of a surrogate
 * pair. The cut itself may leave such a half.
 */
export const storable = (text: string, maxLength?: number): string =>
  text.slice(0, maxLength).toWellFormed().replaceAll('\0', '');

/** Serializes a value with every string made safe, since PostgreSQL also refuses those characters as JSON escapes. */
export const storableJson = (value: unknown): string =>
  JSON.stringify(value, (_key, inner: unknown) => (typeof inner === 'string' ? storable(inner) : inner));
