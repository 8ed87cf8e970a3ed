import { z } from 'zod';
import { OverloadedError } from '#basics/concurrency';
import { parseVastVersion, VAST_VERSIONS, vastDocument, type VastVersion } from '#formats/vast';
import { isTransient } from '#platform/database';
import { ApiError, type PlayerAnswer, toUtf8, type Utf8 } from '#platform/http';
import { counter, logger } from '#platform/telemetry';

const log = logger('serving');
const degraded = counter('degraded_answers_total', 'Empty pods sent because of an internal error or overload.', [
  'cause',
]);

export const XML_TYPE = 'application/xml; charset=utf-8';
const HEADERS = ['content-type', XML_TYPE, 'cache-control', 'no-store'];

export const vastVersionSchema = z
  .string()
  .default('4.2')
  .transform((text, context) => {
    const version = parseVastVersion(text || '4.2');
    if (!version) context.addIssue(`must be one of ${VAST_VERSIONS.join(', ')}`);
    return version ?? z.NEVER;
  });

function classifyError(error: unknown): string {
  if (error instanceof OverloadedError) return 'overload';
  if (isTransient(error)) return 'database';
  log.error({ err: error }, 'could not serve a pod');
  return 'error';
}

/**
 * Answers with the XML, or on an internal error with the `empty` document, marked by a header. A player treats an empty
 * pod as a break to sit out, but may treat a 5xx as a reason to stop. The empty pod is not stored, so the next request
 * may get the real one.
 */
export async function xmlAnswer(xml: Promise<Utf8>, empty: () => string): Promise<PlayerAnswer> {
  try {
    return { status: 200, headers: HEADERS, body: await xml };
  } catch (error) {
    if (error instanceof ApiError) throw error;
    const cause = classifyError(error);
    degraded.inc({ cause });
    return { status: 200, headers: [...HEADERS, 'x-breakwater-degraded', cause], body: toUtf8(empty()) };
  }
}

export const vastAnswer = (vast: Promise<Utf8>, version: VastVersion): Promise<PlayerAnswer> =>
  xmlAnswer(vast, () => vastDocument([], version));
