import type { Transform } from 'node:stream';
import { promisify } from 'node:util';
import * as zlib from 'node:zlib';
import { OutboundError, responseTooLarge } from './outbound-error';
import type { ResponseHead } from './request';

interface Codec {
  inflateNow: (bytes: Buffer, options: { maxOutputLength: number }) => Buffer;
  inflate: (bytes: Buffer, options: { maxOutputLength: number }) => Promise<Buffer>;
  createStream: () => Transform;
}

const UNZIP: Codec = { inflateNow: zlib.unzipSync, inflate: promisify(zlib.unzip), createStream: zlib.createUnzip };
const RAW_DEFLATE: Codec = {
  inflateNow: zlib.inflateRawSync,
  inflate: promisify(zlib.inflateRaw),
  createStream: zlib.createInflateRaw,
};
const BROTLI: Codec = {
  inflateNow: zlib.brotliDecompressSync,
  inflate: promisify(zlib.brotliDecompress),
  createStream: zlib.createBrotliDecompress,
};

export const ACCEPTED_ENCODINGS = 'gzip, deflate, br';

/** Up to this size, inflating costs less than the trip to a worker thread. */
const INLINE_BYTES = 262_144;
const ZLIB_METHOD_DEFLATE = 8;

/** Returns the codec for a body that begins with `start`, or undefined if the body is not compressed. */
export function codecFor(head: ResponseHead, start: Buffer): Codec | undefined {
  switch (head.headers['content-encoding']?.trim().toLowerCase()) {
    case 'gzip':
    case 'x-gzip':
      return UNZIP;
    case 'deflate':
      // RFC 9110 §8.4.1.2: some servers leave out the zlib wrapper.
      return ((start[0] ?? 0) & 0x0f) === ZLIB_METHOD_DEFLATE ? UNZIP : RAW_DEFLATE;
    case 'br':
      return BROTLI;
    case undefined:
    case '':
    case 'identity':
    case 'none':
    case 'utf-8':
      // `none` and `utf-8` are common mistakes, which browsers treat as no compression.
      return undefined;
    default:
      throw badEncoding(head);
  }
}

export function badEncoding({ url }: ResponseHead): OutboundError {
  return new OutboundError(
    'BAD_ENCODING',
    `The answer from ${new URL(url).host} has a Content-Encoding that we cannot read`,
  );
}

const isOverLimit = (error: unknown): boolean => (error as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE';

/** Decompresses a body, up to `maxBytes`. An empty body stays empty whatever its Content-Encoding says. */
export function decodeBody(head: ResponseHead, body: Buffer, maxBytes: number): Buffer | Promise<Buffer> {
  const codec = body.length > 0 ? codecFor(head, body) : undefined;
  if (!codec) return body;
  try {
    if (body.length < INLINE_BYTES)
      return codec.inflateNow(body, { maxOutputLength: Math.min(maxBytes, INLINE_BYTES) });
  } catch (error) {
    if (!isOverLimit(error)) throw badEncoding(head);
  }
  return codec.inflate(body, { maxOutputLength: maxBytes }).catch((error: unknown) => {
    throw isOverLimit(error) ? responseTooLarge(new URL(head.url).host, maxBytes) : badEncoding(head);
  });
}
