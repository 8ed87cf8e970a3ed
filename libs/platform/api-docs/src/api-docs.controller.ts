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
import { buildOpenApiDocument } from './document';
import { buildDocsPage } from './page';
import { RouteCatalogue } from './route-catalogue';

/**
 * These routes need no key, so a document is cached and not built for each request. Another service's new routes show
 * within this time.
 */
const CACHE_MS = 10_000;

/** A response in both of the encodings in which it is sent. */
interface PreparedResponse {
  headers: Record<string, string>;
  plain: Buffer;
  zipped: Buffer;
}

async function prepare(text: string, headers: PreparedResponse['headers']): Promise<PreparedResponse> {
  const plain = Buffer.from(text);
  return { headers, plain, zipped: await promisify(gzip)(plain) };
}

async function preparePage(): Promise<PreparedResponse> {
  const { html, policy } = await buildDocsPage();
  return prepare(html, {
    'content-type': 'text/html; charset=utf-8',
    'content-security-policy': policy,
    'cache-control': 'public, max-age=3600',
  });
}

async function send(reply: FastifyReply, { headers, plain, zipped }: PreparedResponse): Promise<void> {
  const zip = /\bgzip\b(?!;q=0(\.0*)?(,|$))/i.test(String(reply.request.headers['accept-encoding']));
  if (zip) reply.header('content-encoding', 'gzip');
  await reply.headers({ ...headers, vary: 'accept-encoding' }).send(zip ? zipped : plain);
}

function buildEventSchemas(): object {
  const $schema = 'https://json-schema.org/draft/2020-12/schema';
  const entries = [...envelopeSchemas].map(([topic, schema]) => [
    topic,
    { $schema, ...toJsonSchema(schema, 'output') },
  ]);
  return Object.fromEntries(entries) as object;
}

/** Serves the OpenAPI document, the JSON Schemas of the events, and the API reference page. */
@Controller()
export class ApiDocsController {
  private readonly documents = new LRUCache<'openapi' | 'events', PreparedResponse>({
    max: 2,
    ttl: CACHE_MS,
    allowStaleOnFetchRejection: true,
    fetchMethod: async (name) => {
      const document =
        name === 'events'
          ? buildEventSchemas()
          : buildOpenApiDocument(await this.catalogue.describeAll(), this.config.publicUrl);
      return prepare(JSON.stringify(document), { 'content-type': 'application/json; charset=utf-8' });
    },
  });
  /** The page is large and never changes, so it is built once, at the first request for it. */
  private preparedPage?: Promise<PreparedResponse>;

  constructor(
    private readonly config: Config,
    private readonly catalogue: RouteCatalogue,
  ) {}

  @Get('openapi.json')
  @Route({
    access: 'public',
    summary: 'Read the OpenAPI 3.1 document of this API',
    response: z.looseObject({ openapi: z.string() }),
  })
  async openApi(@Res() reply: FastifyReply): Promise<void> {
    await send(reply, await this.documents.forceFetch('openapi'));
  }

  @Get('event-schemas.json')
  @Route({
    access: 'public',
    summary: "Read the JSON Schema of each Kafka topic's records",
    response: z.record(z.string(), z.looseObject({})),
  })
  async events(@Res() reply: FastifyReply): Promise<void> {
    await send(reply, await this.documents.forceFetch('events'));
  }

  @Get('docs')
  @Route({ access: 'public', summary: 'Browse, search and try this API', response: 'text/html' })
  async page(@Res() reply: FastifyReply): Promise<void> {
    await send(reply, await (this.preparedPage ??= preparePage()));
  }
}
