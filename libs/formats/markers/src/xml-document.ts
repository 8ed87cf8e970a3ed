import { attribute, parseXml, type XmlElement, XmlError } from '#formats/xml';
import { MarkerError, type ReportFault } from './faults';
import { readValue, type ValueFormat } from './values';

/**
 * Parses a document and returns its root. Throws `MarkerError` if the XML is bad or the root has another local name.
 */
export function readXmlRoot(input: string | Uint8Array, name: string, charset?: string): XmlElement {
  let root;
  try {
    root = parseXml(input, { charset });
  } catch (cause) {
    if (!(cause instanceof XmlError)) throw cause;
    throw new MarkerError(cause.code === 'XML_TOO_LARGE' ? 'MARKERS_TOO_LARGE' : 'MARKERS_UNREADABLE', cause.message, {
      cause,
    });
  }
  if (root.name.toLowerCase() === name.toLowerCase()) return root;
  throw new MarkerError('MARKERS_WRONG_DOCUMENT', `the root element is <${root.name.slice(0, 60)}>, not <${name}>`);
}

/** Returns a function that reads typed attributes and reports the malformed ones. */
export function attributeReader(report: ReportFault) {
  return <T>(element: XmlElement | undefined, name: string, format: ValueFormat<T>): T | undefined =>
    readValue(name, attribute(element, name), format, report);
}
