import type { FastifyReply, FastifyRequest } from 'fastify';

const WITHOUT_ORIGIN = ['vary', 'origin'];
const WITH_ORIGIN = [
  ...WITHOUT_ORIGIN,
  ...['access-control-allow-credentials', 'true'],
  ...['access-control-expose-headers', 'content-range, retry-after, x-ad-manager-dai-warning'],
];

/**
 * Returns the CORS headers as alternating names and values. Ad SDKs send credentials, and browsers then refuse a
 * wildcard, so the origin is echoed. That is safe because we set no cookies.
 */
export const corsHeaders = (origin: string | undefined): readonly string[] =>
  origin === undefined ? WITHOUT_ORIGIN : WITH_ORIGIN.concat('access-control-allow-origin', origin);

export function allowOrigin(request: FastifyRequest, reply: FastifyReply): void {
  const headers = corsHeaders(request.headers.origin);
  for (let at = 0; at < headers.length; at += 2) reply.header(headers[at] as string, headers[at + 1]);
}

export function answerPreflight(request: FastifyRequest, reply: FastifyReply): void {
  void reply
    .header('access-control-allow-methods', 'GET, HEAD, POST, DELETE')
    .header('access-control-allow-headers', request.headers['access-control-request-headers'] ?? '')
    .header('access-control-max-age', '86400')
    .code(204)
    .send();
}
