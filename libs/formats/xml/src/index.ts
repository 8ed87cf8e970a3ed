/**
 * A small XML parser for the documents that ad servers and encoders send (VAST, VMAP, DASH and ESAM), with helpers to
 * look up elements and to write XML safely.
 */

export { attribute, child, children, childText, descendants, textOf, type XmlElement } from './element';
export { cdata, escapeAttribute, escapeText, withoutIllegalCharacters } from './escape';
export { parseXml, type XmlOptions } from './parse-xml';
export { innerXml, outerXml, portableAttributes } from './serialize';
export { XmlError, type XmlErrorCode } from './xml-error';
