import type { FastifyRequest } from 'fastify';
import { brotliDecompressSync, unzipSync } from 'node:zlib';
import { decodeText, parseCharset, TextEncodingError } from '#basics/text';
import { ApiError } from './api-error';

export const DEFAULT_BODY_LIMIT = 256 * 1024;
const MAX_JSON_DEPTH = 32;
const EMPTY = Buffer.alloc(0);

const INFLATERS = new Map([
  ['gzip', unzipSync],
  ['x-gzip', unzipSync],
  ['deflate', unzipSync],
  ['br', brotliDecompressSync],
]);

const badBody = (description: string): ApiError => ApiError.invalid([{ field: 'body', description }]);

export const bodyTooLarge = (limit: number): ApiError =>
  new ApiError('INVALID_ARGUMENT', `The body is larger than this route's limit of ${limit} bytes`, { httpStatus: 413 });

/** Returns the request's body, decompressed if necessary. The route's size limit applies to the result too. */
export function readBodyBytes(request: FastifyRequest): Buffer {
  const bytes = Buffer.isBuffer(request.body) ? request.body : EMPTY;
  const encoding = request.headers['content-encoding']?.trim().toLowerCase();
  if (!encoding || encoding === 'identity' || bytes.length === 0) return bytes;
  const inflate = INFLATERS.get(encoding);
  if (!inflate)
    throw new ApiError('INVALID_ARGUMENT', 'Content-Encoding must be gzip, deflate or br', { httpStatus: 415 });
  const limit = request.routeOptions.bodyLimit;
  try {
    return inflate(bytes, { maxOutputLength: limit });
  } catch (error) {
    throw error instanceof RangeError ? bodyTooLarge(limit) : badBody(`is not valid ${encoding}`);
  }
}

/** Returns the request's body as text, decoded by its byte-order mark or declared charset. */
export function readBodyText(request: FastifyRequest): string {
  try {
    return decodeText(readBodyBytes(request), parseCharset(request.headers['content-type']));
  } catch (error) {
    throw error instanceof TextEncodingError ? badBody(error.message) : error;
  }
}

/** Throws a 400 if a value is nested too deeply, or holds a NUL or lone surrogate, which PostgreSQL cannot store. */
function assertStorable(value: unknown, depth: number): void {
  if (typeof value === 'string') {
    if (value.includes('\0') || !value.isWellFormed()) throw badBody('holds a NUL character or a lone surrogate');
  } else if (typeof value === 'object' && value !== null) {
    if (depth > MAX_JSON_DEPTH) throw badBody(`is nested more than ${MAX_JSON_DEPTH} deep`);
    for (const key in value) {
      assertStorable(key, depth);
      assertStorable((value as Record<string, unknown>)[key], depth + 1);
    }
  }
}

/** Parses a JSON body, or throws a 400. Blank text is read as `{}`. */
export function parseJson(text: string): unknown {
  let value: unknown;
  try {
    value = JSON.parse(text.trim() || '{}');
  } catch (error) {
    // V8's message may quote the text, which may hold a secret.
    const position = /position (\d+)/.exec((error as Error).message)?.[1];
    throw badBody(`is not valid JSON${position ? ` (at character ${position})` : ''}`);
  }
  assertStorable(value, 1);
  return value;
}
