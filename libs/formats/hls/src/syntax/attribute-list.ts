// Typographic quotes come from playlists that were pasted through a word processor.
const ATTRIBUTE = /([^=,]*)(?:=[ \t]*(?:"([^"]*)"|[“”]([^“”]*)[“”]|([^,]*)))?[^,]*,?/g;

/**
 * Parses the attribute list after the colon of a tag (RFC 8216 §4.2). Names are put in upper case, and values lose
 * their quotes. Blanks around the parts are allowed, and an item with no `=` is skipped.
 */
export function parseAttributeList(text: string): Record<string, string> {
  const attributes: Record<string, string> = {};
  for (const [, name = '', quoted, curly, bare] of text.matchAll(ATTRIBUTE)) {
    const value = quoted ?? curly ?? bare?.trim();
    if (value !== undefined) attributes[name.trim().toUpperCase()] ??= value;
  }
  return attributes;
}
