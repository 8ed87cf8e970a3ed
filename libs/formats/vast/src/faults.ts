/** The error code that VAST 4.2 §2.3.6.3 gives to each kind of fault. */
const ERROR_CODES = {
  'bad-xml': 100,
  'not-vast': 101,
  'bad-ad': 101,
  'unsupported-version': 102,
  'blocked-category': 205,
  'bad-tag-url': 300,
  timeout: 301,
  unreachable: 301,
  'http-status': 301,
  'wrapper-limit': 302,
  'wrapper-not-allowed': 302,
  'no-ad': 303,
  'pod-not-allowed': 303,
  'no-media': 403,
  'too-many-ads': 900,
} as const;

/** The reasons for which an ad or a response can give nothing to play. */
export type FaultKind = keyof typeof ERROR_CODES;

/** Why an ad, or a whole response, gave nothing to play. */
export interface VastFault {
  kind: FaultKind;
  /** The value for `[ERRORCODE]`. */
  code: number;
  message: string;
  adId?: string;
  /** The URLs to which the fault should be reported. The library never requests them. */
  errorUrls: string[];
}

export function fault(kind: FaultKind, message: string, errorUrls: string[] = [], adId?: string): VastFault {
  return { kind, code: ERROR_CODES[kind], message, adId, errorUrls };
}

/** The reasons for which a whole document is refused. */
export type VastErrorCode = 'VAST_BAD_XML' | 'VAST_WRONG_ROOT' | 'VAST_UNSUPPORTED_VERSION';

/**
 * The error for a document that cannot be read at all. If the XML is at fault, `cause` is the XML parser's error.
 *
 * @example
 * ```ts
 * import { readVast, VastError } from 'breakwater/vast';
 *
 * try {
 *   readVast('<VideoAdServingTemplate/>');
 * } catch (error) {
 *   if (!(error instanceof VastError)) throw error;
 *   error.code; // => 'VAST_UNSUPPORTED_VERSION'
 *   error.toFault().code; // => 102
 * }
 * ```
 */
export class VastError extends Error {
  override readonly name = 'VastError';

  constructor(
    readonly code: VastErrorCode,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }

  /** Returns the error as a fault, with the VAST error code to report. */
  toFault(): VastFault {
    const kinds = {
      VAST_BAD_XML: 'bad-xml',
      VAST_WRONG_ROOT: 'not-vast',
      VAST_UNSUPPORTED_VERSION: 'unsupported-version',
    } as const;
    return fault(kinds[this.code], this.message);
  }
}
