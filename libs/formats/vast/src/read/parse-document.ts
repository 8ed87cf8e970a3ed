import { parseXml, type XmlElement, XmlError } from '#formats/xml';
import { VastError } from '../faults';

/** The size of the largest VAST or VMAP document that is read. It also applies after gunzip. */
export const MAX_DOCUMENT_BYTES = 2 * 1024 * 1024;

export interface ReadOptions {
  /** The charset from the Content-Type header. */
  charset?: string;
}

/**
 * Parses a document and returns its root element. Throws `VastError` if the XML is bad or the root has another name.
 */
export function parseDocument(input: Uint8Array | string, rootName: 'VAST' | 'VMAP', options: ReadOptions): XmlElement {
  let root;
  try {
    root = parseXml(input, { charset: options.charset, maxBytes: MAX_DOCUMENT_BYTES });
  } catch (cause) {
    throw cause instanceof XmlError ? new VastError('VAST_BAD_XML', cause.message, { cause }) : cause;
  }
  if (root.name.toUpperCase() === rootName) return root;
  if (root.name === 'VideoAdServingTemplate') {
    throw new VastError('VAST_UNSUPPORTED_VERSION', 'the document is VAST 1.0; versions 2.0 to 4.3 are supported');
  }
  throw new VastError('VAST_WRONG_ROOT', `the root element is <${root.name.slice(0, 60)}>, not <${rootName}>`);
}
