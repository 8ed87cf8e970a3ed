import type { FastifyRequest } from 'fastify';

const SCHEME = /^DCLKDAI\s+token="?([^"]+)/i;

/** The token for `checkSessionToken`: `auth-token` in the query, or `Authorization: DCLKDAI token=`. */
export function sessionTokenOf({ query, headers }: FastifyRequest): string | undefined {
  const inQuery = (query as Record<string, unknown> | undefined)?.['auth-token'];
  return typeof inQuery === 'string' && inQuery ? inQuery : SCHEME.exec(headers.authorization ?? '')?.[1];
}
