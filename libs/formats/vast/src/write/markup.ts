import { cdata, escapeAttribute, escapeText, withoutIllegalCharacters } from '#formats/xml';
import type { Extension, Link } from '../ad';

/** The function that escapes text for each context in XML. */
export type Escapes = Record<'text' | 'cdata' | 'attribute' | 'xml', (value: string) => string>;

export const ESCAPES: Escapes = { text: escapeText, cdata, attribute: escapeAttribute, xml: withoutIllegalCharacters };

/**
 * The attributes of an element. Undefined values are left out, and numbers are rounded, since nearly all are integers
 * in the schemas.
 */
export type Attributes = Record<string, string | number | boolean | undefined>;

export const XML_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n';

/** Writes each item, and joins the results. */
export const each = <T>(items: readonly T[], write: (item: T, index: number) => string): string =>
  items.map(write).join('');

/** Returns the value if it matches `allowed`, and otherwise undefined. */
export const oneOf = (value: string | undefined, allowed: RegExp): string | undefined =>
  value !== undefined && allowed.test(value) ? value : undefined;

/**
 * Builds elements as text. All outside text passes through `escapes`, which is how `compileAd` finds the placeholders.
 */
export class Markup {
  constructor(private readonly escapes: Escapes = ESCAPES) {}

  attributes(attributes: Attributes): string {
    let xml = '';
    for (const name in attributes) {
      const value = attributes[name];
      if (typeof value === 'string') xml += ` ${name}="${this.escapes.attribute(value)}"`;
      else if (value !== undefined) xml += ` ${name}="${typeof value === 'number' ? Math.round(value) : value}"`;
    }
    return xml;
  }

  element(name: string, content: string, attributes: Attributes = {}): string {
    return `<${name}${this.attributes(attributes)}>${content}</${name}>`;
  }

  /** Writes an element around the content, or nothing if the content is empty. */
  list(name: string, content: string, attributes?: Attributes): string {
    return content && this.element(name, content, attributes);
  }

  text(name: string, value: string | undefined, attributes?: Attributes): string {
    return value === undefined ? '' : this.element(name, this.escapes.text(value), attributes);
  }

  cdata(name: string, value: string | undefined, attributes?: Attributes): string {
    return value === undefined ? '' : this.element(name, this.escapes.cdata(value), attributes);
  }

  urls(name: string, urls: readonly string[]): string {
    return each(urls, (url) => this.cdata(name, url));
  }

  links(name: string, links: readonly Link[]): string {
    return each(links, ({ url, id }) => this.cdata(name, url, { id }));
  }

  extensions(name: string, extensions: readonly Extension[]): string {
    return each(extensions, ({ type, attributes, xml }) =>
      this.element(name, this.escapes.xml(xml), { type, ...attributes }),
    );
  }
}
