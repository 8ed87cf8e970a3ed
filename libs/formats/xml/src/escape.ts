/* eslint-disable no-control-regex -- control characters are what these patterns look for */

// XML 1.0 §2.2 has no way to write these, not even as character references.
const ILLEGAL = /[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]/gu;
// Matching a run of the usual characters is quicker than searching for the illegal ones.
const USUAL_RUN = /[\x20-\ud7ff\t\n\r]*/y;
const PLAIN = /^[\w ./:=?,+%-]*$/;

const REFERENCES: Record<string, string> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  '\t': '&#9;',
  '\n': '&#10;',
  '\r': '&#13;',
};
const reference = (character: string): string => REFERENCES[character] ?? character;

export function withoutIllegalCharacters(text: string): string {
  USUAL_RUN.lastIndex = 0;
  USUAL_RUN.test(text);
  return USUAL_RUN.lastIndex === text.length ? text : text.replace(ILLEGAL, '');
}

export function escapeText(text: string): string {
  return PLAIN.test(text) ? text : withoutIllegalCharacters(text).replace(/[&<>\r]/g, reference);
}

/** Escapes an attribute value for use between double quotes. */
export function escapeAttribute(text: string): string {
  return PLAIN.test(text) ? text : withoutIllegalCharacters(text).replace(/[&<>"\t\n\r]/g, reference);
}

/** Wraps the text in a CDATA section, which is split wherever the text itself would end one. */
export function cdata(text: string): string {
  const legal = withoutIllegalCharacters(text);
  return `<![CDATA[${legal.includes(']]>') ? legal.replaceAll(']]>', ']]]]><![CDATA[>') : legal}]]>`;
}

const PREDEFINED: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

function referenced(whole: string, name: string): string {
  if (!name.startsWith('#')) return PREDEFINED[name] ?? whole;
  const codePoint = name[1] === 'x' ? parseInt(name.slice(2), 16) : Number(name.slice(1));
  return codePoint > 0x10ffff ? whole : withoutIllegalCharacters(String.fromCodePoint(codePoint));
}

/** Decodes the five predefined entities and character references. Any other `&`, as in `a=1&copy=2`, stays as text. */
export function unescapeText(text: string): string {
  return text.includes('&') ? text.replace(/&(amp|lt|gt|quot|apos|#\d{1,8}|#x[\da-fA-F]{1,8});/g, referenced) : text;
}
