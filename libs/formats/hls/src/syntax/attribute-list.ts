// Typographic quotes come from playlists that were pasted through a word processor.
const ATTRIBUTE = /([^=,]*)(?:=[ \t]*(?:"([^"]*)"|[“”]([^“”]*)[“”]|([^,]*)))?[^,]*,?/g;

/**
 * What follows the colon of a tag (RFC 8216 §4.2), by upper-case name and without quotes. Blanks around the parts are
 * allowed, and an item with no `=` is skipped.
 */
export function parseAttributeList(text: string): Record<string, string> {
  const attributes: Record<string, string> = {};
  for (const [, name = '', quoted, curly, bare] of text.matchAll(ATTRIBUTE)) {
    const value = quoted ?? curly ?? bare?.trim();
    if (value !== undefined) attributes[name.trim().toUpperCase()] ??= value;
  }
  return attributes;
}
