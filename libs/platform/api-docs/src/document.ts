import { toJsonSchema } from '#basics/json-schema';
import { VERSION } from '#platform/config';
import { errorSchema } from '#platform/http';
import { type ApiPart, ERRORS } from './operations';
import { SECTIONS } from './sections';

/** The values of `x-access`. */
const ACCESS_RULES = {
  public: 'Anyone.',
  player: 'Anyone who holds the unguessable or signed id. Cross-origin calls are allowed.',
  anyKey: 'A key of any role.',
  forecast: 'A forecast, reader, encoder or admin key.',
  reader: 'A reader, encoder or admin key.',
  encoder: 'An encoder or admin key.',
  supply: 'A supply or admin key.',
  admin: 'An admin key.',
  root: "The installation's own admin key.",
};

const INTRODUCTION = 'Self-hosted ad decisioning for live video. A key reaches only its own network.';

const ERROR_BODY = { 'application/json': { schema: { $ref: '#/components/schemas/Error' } } };

/** Merges the descriptions of several services. Where two describe the same route, the later one wins. */
export function mergeParts(parts: ApiPart[]): ApiPart {
  const whole: ApiPart = { paths: {}, schemas: {} };
  for (const { paths, schemas } of parts) {
    Object.assign(whole.schemas, schemas);
    for (const [path, methods] of Object.entries(paths)) whole.paths[path] = { ...whole.paths[path], ...methods };
  }
  return whole;
}

export function buildOpenApiDocument({ paths, schemas }: ApiPart, publicUrl: string): object {
  const rules = Object.entries(ACCESS_RULES).map(([access, who]) => `- \`${access}\`: ${who}`);
  const description = [`${INTRODUCTION} \`x-access\` says who may call a route:\n`, ...rules].join('\n');
  return {
    openapi: '3.1.0',
    info: { title: 'Breakwater', version: VERSION, description },
    servers: [{ url: publicUrl }],
    tags: SECTIONS.map((name) => ({ name })),
    paths,
    components: {
      schemas: { Error: toJsonSchema(errorSchema, 'output'), ...schemas },
      responses: Object.fromEntries(
        Object.entries(ERRORS).map(([code, text]) => [code, { description: text, content: ERROR_BODY }]),
      ),
      securitySchemes: {
        bearer: { type: 'http', scheme: 'bearer' },
        basic: { type: 'http', scheme: 'basic', description: 'Any user name, with the key as the password.' },
      },
    },
  };
}
