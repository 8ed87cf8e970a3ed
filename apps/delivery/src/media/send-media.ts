import type { FastifyReply, FastifyRequest } from 'fastify';
import { crc32 } from 'node:zlib';

const etags = new WeakMap<Buffer, string>();

/** The ETag follows from the content, since two replicas that package one file need not write the same bytes. */
function etagOf(bytes: Buffer): string {
  let tag = etags.get(bytes);
  if (!tag) etags.set(bytes, (tag = `"${bytes.length.toString(16)}-${crc32(bytes).toString(16)}"`));
  return tag;
}

/**
 * Parses a Range header of one range into its start and its exclusive end. Returns undefined for any other header,
 * which RFC 9110 §14 allows a server to answer with the whole body.
 */
function parseRange(header: string | undefined, size: number): [number, number] | undefined {
  const [, first, last] = /^bytes=(\d{0,15})-(\d{0,15})$/i.exec(header?.trim() ?? '') ?? [];
  if (!first) return last ? [Math.max(0, size - Number(last)), size] : undefined;
  if (last && Number(last) < Number(first)) return undefined;
  return [Number(first), last ? Math.min(size, Number(last) + 1) : size];
}

/** Sends media, honouring If-None-Match, Range and If-Range. */
export function sendMedia(
  { headers }: FastifyRequest,
  reply: FastifyReply,
  { bytes, type, cacheControl }: { bytes: Buffer; type: string; cacheControl: string },
): FastifyReply {
  const etag = etagOf(bytes);
  reply.headers({ 'content-type': type, 'cache-control': cacheControl, 'accept-ranges': 'bytes', etag });
  if (headers['if-none-match']?.includes(etag)) return reply.code(304).send();
  const range = (headers['if-range'] ?? etag) === etag ? parseRange(headers.range, bytes.length) : undefined;
  if (!range) return reply.send(bytes);
  const [start, end] = range;
  if (start >= end) {
    return reply
      .code(416)
      .header('cache-control', 'no-store')
      .header('content-range', `bytes */${bytes.length}`)
      .send();
  }
  reply.code(206).header('content-range', `bytes ${start}-${end - 1}/${bytes.length}`);
  return reply.send(bytes.subarray(start, end));
}
