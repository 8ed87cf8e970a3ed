import type { FastifyReply, FastifyRequest } from 'fastify';

/** Ad SDKs ask with credentials, and browsers then refuse a wildcard. We set no cookies, so echoing is safe. */
export function allowOrigin({ headers: { origin } }: FastifyRequest, reply: FastifyReply): void {
  reply.header('vary', 'origin');
  if (origin === undefined) return;
  reply.header('access-control-allow-origin', origin);
  reply.header('access-control-allow-credentials', 'true');
  reply.header('access-control-expose-headers', 'content-range, retry-after, x-ad-manager-dai-warning');
}

export function answerPreflight(request: FastifyRequest, reply: FastifyReply): void {
  void reply
    .header('access-control-allow-methods', 'GET, HEAD, POST, DELETE')
    .header('access-control-allow-headers', request.headers['access-control-request-headers'] ?? '')
    .header('access-control-max-age', '86400')
    .code(204)
    .send();
}
