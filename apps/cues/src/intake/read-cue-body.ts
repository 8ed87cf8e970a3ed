import type { FastifyRequest } from 'fastify';
import { looksLikeTransportStream } from '#formats/markers';
import { ApiError, parseInput, parseJson, readBodyBytes, readBodyText } from '#platform/http';
import { cueInputSchema } from './intake.schemas';

/** The size limit of any body that is not a transport stream. */
export const MAX_CUE_BODY_BYTES = 1024 * 1024;
const SCTE35_TABLE_ID = 0xfc;
const SNIFFED_BYTES = 1_024;

type CueBody =
  { form: 'cue'; cue: string | Buffer; startTime?: string } | { form: 'esam' | 'transportStream'; bytes: Buffer };

/** Returns the first printable ASCII character, skipping byte-order marks, blanks and the zero bytes of UTF-16. */
const firstVisibleCharacter = (bytes: Buffer): string | undefined =>
  /[!-~]/.exec(bytes.toString('latin1', 0, SNIFFED_BYTES))?.[0];

/**
 * Works out which form a request's body has. Encoders often send the wrong Content-Type, and no form can be mistaken
 * for another, so the bytes decide.
 */
export function readCueBody(request: FastifyRequest): CueBody {
  const bytes = readBodyBytes(request);
  const type = request.headers['content-type'] ?? '';
  const isSection = bytes[0] === SCTE35_TABLE_ID && bytes.length <= 4_096;
  if (isSection) return { form: 'cue', cue: bytes };
  if (/^\s*video\/mp2t/i.test(type) || looksLikeTransportStream(bytes)) return { form: 'transportStream', bytes };
  if (bytes.length > MAX_CUE_BODY_BYTES) {
    const message = `The body is not a transport stream, and is larger than ${MAX_CUE_BODY_BYTES} bytes`;
    throw new ApiError('INVALID_ARGUMENT', message, { httpStatus: 413 });
  }
  const first = firstVisibleCharacter(bytes);
  if (first === '<') return { form: 'esam', bytes };
  if (first !== '{' && !/json/i.test(type)) return { form: 'cue', cue: readBodyText(request) };
  const { scte35, startTime } = parseInput(cueInputSchema, parseJson(readBodyText(request)));
  return { form: 'cue', cue: scte35, startTime: startTime ?? undefined };
}
