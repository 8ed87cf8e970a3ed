import { Controller, Get, Headers, Param, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { z } from 'zod';
import { Route } from '#platform/http';
import { BundleReader } from './bundle-reader';

const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "font-src 'self'",
  "img-src 'self'",
  // The preview player fetches segments from a channel's origin, which may be any host.
  'connect-src *',
  'media-src blob:',
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  "require-trusted-types-for 'script'",
].join('; ');

const SECURITY_HEADERS = {
  'content-security-policy': POLICY,
  'x-content-type-options': 'nosniff',
  'referrer-policy': 'no-referrer',
};

/** Serves the console's page and its assets, under a strict Content-Security-Policy. */
@Controller()
export class WebAppController {
  constructor(private readonly bundle: BundleReader) {}

  @Get()
  @Route({ access: 'public', summary: "Open the operator's console", response: 'text/html' })
  async page(@Res({ passthrough: true }) reply: FastifyReply): Promise<Buffer> {
    const html = await this.bundle.readPage();
    reply.headers({ ...SECURITY_HEADERS, 'content-type': 'text/html; charset=utf-8', 'cache-control': 'no-cache' });
    return html;
  }

  @Get('console/:file')
  @Route({
    access: 'public',
    summary: 'Fetch a script, style sheet, font or image of the console',
    params: z.object({ file: z.string() }),
    response: '*/*',
  })
  async asset(
    @Param('file') file: string,
    @Headers('accept-encoding') encodings: string | undefined,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<Buffer> {
    const { type, bytes, gzipped } = await this.bundle.readAsset(file);
    reply.headers({
      ...SECURITY_HEADERS,
      'content-type': type,
      'cache-control': 'public, max-age=31536000, immutable',
      vary: 'accept-encoding',
    });
    if (!/\bgzip\b(?!\s*;\s*q=0(\.0*)?\s*(,|$))/i.test(encodings ?? '')) return bytes;
    reply.header('content-encoding', 'gzip');
    return gzipped;
  }
}
