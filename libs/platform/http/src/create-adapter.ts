import { FastifyAdapter } from '@nestjs/platform-fastify';
import { sendError } from './error-filter';

export function createAdapter(trustedProxies: string[]): FastifyAdapter {
  const adapter = new FastifyAdapter({
    skipMiddie: true,
    trustProxy: trustedProxies.length > 0 && trustedProxies,
    routerOptions: { maxParamLength: 4_096, ignoreTrailingSlash: true },
    requestTimeout: 60_000,
    // This is longer than load balancers keep an idle connection, so they close first and never reuse a dying one.
    keepAliveTimeout: 125_000,
    // While we drain, a request that still arrives is answered, and its connection closed.
    return503OnClosing: false,
    frameworkErrors: sendError,
  });
  // Every body arrives as bytes, since senders label them wrongly and encode them in many ways.
  const fastify = adapter.getInstance();
  fastify.removeAllContentTypeParsers();
  fastify.addContentTypeParser('*', { parseAs: 'buffer' }, (_request, body, done) => done(null, body));
  return adapter;
}
