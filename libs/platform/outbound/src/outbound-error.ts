export type OutboundErrorCode =
  | 'BAD_URL'
  | 'BAD_HEADER'
  | 'REFUSED_ADDRESS'
  | 'TIMEOUT'
  | 'ABORTED'
  | 'CONNECTION'
  | 'OVERLOADED'
  | 'TOO_LARGE'
  | 'TOO_MANY_REDIRECTS'
  | 'BAD_ENCODING';

/** A call got no usable response. The message names only the host, since the rest of a URL can hold secrets. */
export class OutboundError extends Error {
  override readonly name = 'OutboundError';

  constructor(
    readonly code: OutboundErrorCode,
    message: string,
  ) {
    super(message);
  }

  /** Whether the same call may work later. */
  get retryable(): boolean {
    return this.code === 'TIMEOUT' || this.code === 'CONNECTION' || this.code === 'OVERLOADED';
  }
}

export function responseTooLarge(host: string, maxBytes: number): OutboundError {
  return new OutboundError('TOO_LARGE', `The answer from ${host} is larger than ${maxBytes} bytes`);
}
