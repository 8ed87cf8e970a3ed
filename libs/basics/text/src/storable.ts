/**
 * Cuts text to `maxLength` and makes it safe for PostgreSQL, which can store neither a NUL nor half of a surrogate
 * pair. The cut itself may leave such a half.
 */
export const toStorableText = (text: string, maxLength?: number): string =>
  text.slice(0, maxLength).toWellFormed().replaceAll('\0', '');

/** Serializes a value with every string made safe, since PostgreSQL also refuses those characters as JSON escapes. */
export const toStorableJson = (value: unknown): string =>
  JSON.stringify(value, (_key, inner: unknown) => (typeof inner === 'string' ? toStorableText(inner) : inner));
