import type { XmlElement } from './element';
import { cdata, escapeAttribute, escapeText } from './escape';

const XSI = 'http://www.w3.org/2001/XMLSchema-instance';
const MAX_INHERITED_NAMESPACE_LENGTH = 256;

/**
 * Returns the element's content as a well-formed fragment that can be put in any document, because it declares each
 * prefix that it uses. Comments and the blanks used for layout are left out.
 */
export function innerXml(element: XmlElement): string {
  return content(element, element);
}

/** Does the same as `innerXml`, but includes the element's own tags. */
export function outerXml(element: XmlElement): string {
  return serialize(element, element.parent);
}

/** Returns the element's attributes for use on another tag, with declarations of their prefixes and no others. */
export function portableAttributes(element: XmlElement): Record<string, string> {
  const portable: Record<string, string> = {};
  for (const name in element.attributes) {
    if (name !== 'xmlns' && !name.startsWith('xmlns:')) portable[name] = element.attributes[name] ?? '';
  }
  for (const prefix of prefixesOf(Object.keys(portable))) {
    const [name, namespace] = declaration(element, prefix);
    portable[name] = namespace;
  }
  return portable;
}

/** Writes an element and its content. `outside` is the nearest ancestor that is not being written. */
function serialize(element: XmlElement, outside: XmlElement | undefined): string {
  const { prefix, name, attributes } = element;
  const tag = prefix ? `${prefix}:${name}` : name;
  const written: string[] = [];
  let start = tag;
  for (const key in attributes) {
    if (isVoidDeclaration(key, attributes[key])) continue;
    written.push(key);
    start += attributeXml([key, attributes[key] ?? '']);
  }
  for (const used of prefixesOf(written, prefix)) {
    if (!namespaceOf(element, used, outside)) start += attributeXml(declaration(element, used));
  }
  const inner = content(element, outside);
  return inner ? `<${start}>${inner}</${tag}>` : `<${start}/>`;
}

function content(element: XmlElement, outside: XmlElement | undefined): string {
  const { children, text } = element;
  const trimmed = text.trim();
  if (children.length === 0) return /[&<>]/.test(trimmed) ? cdata(trimmed) : escapeText(trimmed);
  if (trimmed === '') return children.map((each) => serialize(each, outside)).join('');
  let xml = '';
  let written = 0;
  for (const each of children) {
    xml += escapeText(text.slice(written, each.textOffset)) + serialize(each, outside);
    written = each.textOffset;
  }
  return xml + escapeText(text.slice(written));
}

const attributeXml = ([name, value]: [string, string]): string => ` ${name}="${escapeAttribute(value)}"`;

const isVoidDeclaration = (name: string, value?: string): boolean => value === '' && name.startsWith('xmlns:');

/** Returns the prefixes that need a declaration, each once. */
function prefixesOf(attributeNames: string[], tagPrefix = ''): string[] {
  const prefixes: string[] = [];
  const add = (prefix: string): void => {
    if (prefix && prefix !== 'xml' && prefix !== 'xmlns' && !prefixes.includes(prefix)) prefixes.push(prefix);
  };
  add(tagPrefix);
  for (const name of attributeNames) if (name.includes(':')) add(name.slice(0, name.indexOf(':')));
  return prefixes;
}

function namespaceOf(element: XmlElement, prefix: string, outside?: XmlElement): string | undefined {
  for (let each: XmlElement | undefined = element; each && each !== outside; each = each.parent) {
    const namespace = each.attributes[`xmlns:${prefix}`];
    if (namespace) return namespace;
  }
  return undefined;
}

function declaration(element: XmlElement, prefix: string): [string, string] {
  const inherited = namespaceOf(element, prefix);
  // The namespace is repeated on every element that uses it, so a huge one would multiply the size of the output.
  if (inherited && inherited.length <= MAX_INHERITED_NAMESPACE_LENGTH) return [`xmlns:${prefix}`, inherited];
  return [`xmlns:${prefix}`, prefix === 'xsi' ? XSI : `urn:undeclared:${encodeURIComponent(prefix)}`];
}
