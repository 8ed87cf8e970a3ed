import { Controller, Get, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { LRUCache } from 'lru-cache';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import { z } from 'zod';
import { toJsonSchema } from '#basics/json-schema';
import { envelopeSchemas } from '#domain/events';
import { Config } from '#platform/config';
import { Route } from '#platform/http';
import { openApiDocument } from './document';
import { docsPage } from './page';
import { RouteCatalogue } from './route-catalogue';

const TYPES = { openapi: 'application/json', events: 'application/json', page: 'text/html' };
type Name = keyof typeof TYPES;

/** Anyone may ask, so the documents are not made for each request. Another service's new routes show within this. */
const CACHE_MS = 10_000;

function eventSchemas(): object {
  const $schema = 'https://json-schema.org/draft/2020-12/schema';
  const entries = [...envelopeSchemas].map(([topic, schema]) => [
    topic,
    { $schema, ...toJsonSchema(schema, 'output') },
  ]);
  return Object.fromEntries(entries) as object;
}

@Controller()
export class ApiDocsController {
  private readonly cache = new LRUCache<Name, { plain: Buffer; zipped: Buffer }>({
    max: Object.keys(TYPES).length,
    ttl: CACHE_MS,
    allowStaleOnFetchRejection: true,
    fetchMethod: async (name) => {
      const plain = Buffer.from(await this.write(name));
      return { plain, zipped: await promisify(gzip)(plain) };
    },
  });

  constructor(
    private readonly config: Config,
    private readonly catalogue: RouteCatalogue,
  ) {}

  @Get('openapi.json')
  @Route({ access: 'public', summary: 'This API, as OpenAPI 3.1', response: z.looseObject({ openapi: z.string() }) })
  openApi(@Res() reply: FastifyReply): Promise<void> {
    return this.send('openapi', reply);
  }

  @Get('event-schemas.json')
  @Route({
    access: 'public',
    summary: "The JSON Schema of each Kafka topic's records",
    response: z.record(z.string(), z.looseObject({})),
  })
  events(@Res() reply: FastifyReply): Promise<void> {
    return this.send('events', reply);
  }

  @Get('docs')
  @Route({ access: 'public', summary: 'This API, as a page to read', response: 'text/html' })
  page(@Res() reply: FastifyReply): Promise<void> {
    return this.send('page', reply.header('content-security-policy', "default-src 'none'; style-src 'unsafe-inline'"));
  }

  private async write(name: Name): Promise<string> {
    if (name === 'events') return JSON.stringify(eventSchemas());
    const whole = await this.catalogue.whole();
    const { publicUrl } = this.config;
    return name === 'page' ? docsPage(whole, publicUrl) : JSON.stringify(openApiDocument(whole, publicUrl));
  }

  private async send(name: Name, reply: FastifyReply): Promise<void> {
    const { plain, zipped } = await this.cache.forceFetch(name);
    const zip = /\bgzip\b(?!;q=0(\.0*)?(,|$))/i.test(String(reply.request.headers['accept-encoding']));
    if (zip) reply.header('content-encoding', 'gzip');
    await reply
      .header('vary', 'accept-encoding')
      .type(`${TYPES[name]}; charset=utf-8`)
      .send(zip ? zipped : plain);
  }
}
