/** A URL is `operator` if the operator configured it, and `third-party` if it came in someone else's document. */
export type Trust = 'operator' | 'third-party';

export interface OutboundRequest {
  url: string;
  trust: Trust;
  method?: 'GET' | 'HEAD' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
  headers?: Readonly<Record<string, string | undefined>>;
  /** After a redirect to another origin, these replace the headers that describe the viewer's device. */
  headersAt?: (url: string) => Readonly<Record<string, string>>;
  body?: string | Uint8Array;
  /** Replaces the body where a redirect to another origin would send it on. */
  bodyAt?: (url: string) => string;
  /** Compresses the body, and labels it so. */
  gzip?: boolean;
  /** The timeout covers the whole call: waiting for a connection, DNS, redirects, headers and body. */
  timeoutMs: number;
  signal?: AbortSignal;
  /** The limit on the response's body, both as sent and once decompressed. */
  maxBytes: number;
  /** The default is 5. */
  maxRedirects?: number;
  /** The request does no harm twice, so it is sent again if a kept-alive connection turns out to have been dropped. */
  repeatable?: boolean;
}

/** Headers by their lower-case names. Repeated headers are joined with commas. */
export type ResponseHeaders = Record<string, string | undefined>;

export interface ResponseHead {
  status: number;
  headers: ResponseHeaders;
  /** The final URL, after any redirects. */
  url: string;
}

export interface OutboundResponse extends ResponseHead {
  body: Buffer;
}

export interface OutboundDownload extends ResponseHead {
  bytes: number;
}
