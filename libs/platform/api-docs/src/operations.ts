import { createHash } from 'node:crypto';
import { STATUS_CODES } from 'node:http';
import type { z } from 'zod';
import { type JsonSchema, toJsonSchema } from '#basics/json-schema';
import type { Access, DeclaredRoute, RouteSpec } from '#platform/http';
import { findSection } from './sections';

type Content = Record<string, { schema?: JsonSchema; example?: unknown }>;

interface Parameter {
  name: string;
  in: 'path' | 'query';
  required: boolean;
  description?: string;
  schema: JsonSchema;
}

interface Operation {
  operationId: string;
  tags: string[];
  summary: string;
  description?: string;
  'x-access': Access;
  security: Record<string, string[]>[];
  parameters: Parameter[];
  requestBody?: { required: boolean; content: Content };
  responses: Record<string, { description?: string; content?: Content; $ref?: string }>;
}

/** The OpenAPI description of some routes. `schemas` holds the recursive schemas that they refer to. */
export interface ApiPart {
  paths: Record<string, Record<string, Operation>>;
  schemas: Record<string, JsonSchema>;
}

export const ERRORS = {
  400: 'The request is wrong, or cannot be met in the present state. The details name each bad field.',
  401: 'The key is missing, unknown or revoked.',
  403: "The key's role or network does not allow this.",
  404: 'Something that the path names does not exist.',
  413: "The body is larger than the route's limit.",
  429: 'Too many requests. Retry-After says when to try again.',
  default: 'Any other failure, such as 409 for a conflict, or 503 while the database or Kafka is down.',
};

const ROUTE_PARAMETER = /:(\w+)(\([^)]*\))?|\*/g;

/** Converts a Fastify URL such as `/:id/:name(\d+).ts/*` to OpenAPI's `/{id}/{name}.ts/{path}`. */
const toPathTemplate = (url: string): string => url.replace(ROUTE_PARAMETER, (_all, name = 'path') => `{${name}}`);

const takesKey = (access: Access): boolean => access !== 'public' && access !== 'player';

function buildOperationId(method: string, path: string): string {
  const words = path.replace(/\{(\w+)\}/g, 'by $1').match(/[a-z\d]+/gi) ?? ['root'];
  return method + words.map((word) => word.charAt(0).toUpperCase() + word.slice(1)).join('');
}

function describeErrors(
  { access, params, query, body, accepts, status }: RouteSpec,
  path: string,
): Operation['responses'] {
  const applies: Record<keyof typeof ERRORS, unknown> = {
    400: params ?? query ?? body ?? accepts ?? status === 400,
    401: takesKey(access),
    403: takesKey(access) && access !== 'anyKey',
    404: path.includes('{'),
    413: body ?? accepts,
    429: true,
    default: true,
  };
  const codes = Object.entries(applies).flatMap(([code, holds]) => (holds ? [code] : []));
  return Object.fromEntries(codes.map((code) => [code, { $ref: `#/components/responses/${code}` }]));
}

class RouteDescriber {
  readonly part: ApiPart = { paths: {}, schemas: {} };

  add({ method, url, spec }: DeclaredRoute): void {
    const [verb, path] = [method.toLowerCase(), toPathTemplate(url)];
    (this.part.paths[path] ??= {})[verb] = {
      operationId: buildOperationId(verb, path),
      tags: [findSection(path)],
      summary: spec.summary,
      description: spec.description,
      'x-access': spec.access,
      security: takesKey(spec.access) ? [{ bearer: [] }, { basic: [] }] : [],
      parameters: this.describeParameters(spec, path),
      requestBody: verb === 'get' || verb === 'head' ? undefined : this.describeBody(spec),
      responses: { ...this.describeSuccesses(spec), ...describeErrors(spec, path) },
    };
  }

  private describeParameters({ params, query }: RouteSpec, path: string): Parameter[] {
    const [inPath = {}, inQuery = {}] = [params, query].map((schema) => schema && this.convert(schema, 'input'));
    const parameter = (name: string, place: Parameter['in'], within: JsonSchema): Parameter => {
      const { description, ...schema } = (within.properties?.[name] ?? { type: 'string' }) as JsonSchema;
      const required = place === 'path' || (within.required?.includes(name) ?? false);
      return { name, in: place, required, description, schema };
    };
    return [
      ...[...path.matchAll(/\{(\w+)\}/g)].map(([, name = '']) => parameter(name, 'path', inPath)),
      ...Object.keys(inQuery.properties ?? {}).map((name) => parameter(name, 'query', inQuery)),
    ];
  }

  private describeBody({ body, describedBody, accepts = [], example }: RouteSpec): Operation['requestBody'] {
    const json = body ?? describedBody;
    const content: Content = Object.fromEntries(accepts.map((type) => [type, {}]));
    if (json) content['application/json'] = { schema: this.convert(json, 'input') };
    const isText = typeof example === 'string';
    const shown = Object.entries(content).find(([type]) => type.includes('json') !== isText);
    if (shown) shown[1].example = example;
    return Object.keys(content).length > 0 ? { required: !json?.safeParse({}).success, content } : undefined;
  }

  private describeSuccesses({ status = 200, response, alsoAnswers }: RouteSpec): Operation['responses'] {
    const responses: Operation['responses'] = {};
    for (const [code, answer] of [[status, response] as const, ...(alsoAnswers ?? [])]) {
      const described = (responses[code] ??= { description: STATUS_CODES[code] });
      if (typeof answer === 'string') (described.content ??= {})[answer.replace(/;.*/, '')] = {};
      else if (answer) (described.content ??= {})['application/json'] = { schema: this.convert(answer, 'output') };
    }
    return responses;
  }

  /** Converts a zod schema. A recursive one refers to its own parts, so it also becomes a named component. */
  private convert(schema: z.ZodType, io: 'input' | 'output'): JsonSchema {
    const text = JSON.stringify(toJsonSchema(schema, io));
    if (!text.includes('"$ref":"#')) return JSON.parse(text) as JsonSchema;
    const name = `Recursive${createHash('sha256').update(text).digest('hex').slice(0, 8)}`;
    const moved = JSON.parse(text.replaceAll('"$ref":"#', `"$ref":"#/components/schemas/${name}`)) as JsonSchema;
    this.part.schemas[name] = moved;
    const { $defs, ...inline } = moved;
    return inline;
  }
}

/** Describes routes as OpenAPI, leaving out CORS preflights and the HEAD route that every GET has. */
export function describeRoutes(routes: readonly DeclaredRoute[]): ApiPart {
  const describer = new RouteDescriber();
  for (const route of routes) if (route.method !== 'OPTIONS' && route.method !== 'HEAD') describer.add(route);
  return describer.part;
}
