export interface XmlElement {
  /** The local name: `AdBreak` for `<vmap:AdBreak>`. */
  name: string;
  /** The namespace prefix. It is empty when the tag has none. */
  prefix: string;
  /** The attributes, by their names as written, with any prefix. */
  attributes: Record<string, string>;
  children: XmlElement[];
  /** The element's own text and CDATA, joined. It may have blanks around it. */
  text: string;
  parent: XmlElement | undefined;
  /** The length of the parent's text that comes before this element. */
  textOffset: number;
}

// The lookups below accept a missing element, so that they can be chained. They ignore letter case, since senders vary
// it.

function sameName(a: string, b: string): boolean {
  if (a === b) return true;
  // The first letters, with the case bit set, settle most pairs without making new strings.
  if (a.length !== b.length || (a.charCodeAt(0) | 0x20) !== (b.charCodeAt(0) | 0x20)) return false;
  return a.toLowerCase() === b.toLowerCase();
}

export function child(element: XmlElement | undefined, name: string): XmlElement | undefined {
  if (element) for (const each of element.children) if (sameName(each.name, name)) return each;
  return undefined;
}

export function children(element: XmlElement | undefined, name: string): XmlElement[] {
  const found: XmlElement[] = [];
  if (element) for (const each of element.children) if (sameName(each.name, name)) found.push(each);
  return found;
}

/** Returns the elements of that name at any depth below this one, in document order. */
export function descendants(element: XmlElement | undefined, name: string): XmlElement[] {
  const found: XmlElement[] = [];
  const visit = (each: XmlElement): void => {
    if (sameName(each.name, name)) found.push(each);
    each.children.forEach(visit);
  };
  element?.children.forEach(visit);
  return found;
}

/** Returns the element's trimmed text, or undefined if it is blank. */
export function textOf(element: XmlElement | undefined): string | undefined {
  return element?.text.trim() || undefined;
}

export function childText(element: XmlElement | undefined, name: string): string | undefined {
  return textOf(child(element, name));
}

/** Returns the attribute's trimmed value, or undefined if it is blank. */
export function attribute(element: XmlElement | undefined, name: string): string | undefined {
  if (!element) return undefined;
  const { attributes } = element;
  for (const key in attributes) if (sameName(key, name)) return attributes[key]?.trim() || undefined;
  return undefined;
}
