export type XmlErrorCode =
  | 'XML_EMPTY'
  | 'XML_ENCODING'
  | 'XML_HTML_PAGE'
  | 'XML_MALFORMED'
  | 'XML_MISMATCHED_TAG'
  | 'XML_NOT_XML'
  | 'XML_TOO_DEEP'
  | 'XML_TOO_LARGE'
  | 'XML_TRUNCATED';

/** The error for a document that cannot be parsed. */
export class XmlError extends Error {
  override readonly name = 'XmlError';

  constructor(
    readonly code: XmlErrorCode,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}
