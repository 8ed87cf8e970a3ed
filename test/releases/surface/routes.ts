import type { JsonSchema } from '#basics/json-schema';
import { shapeOfSchema } from './json-shapes';
import { literal, objectOf, type Parts, type Shape, type Shapes } from './surface';

type Content = Record<string, { schema?: JsonSchema }>;

interface Operation {
  'x-access': string;
  parameters: { name: string; in: string; required: boolean; schema: JsonSchema }[];
  requestBody?: { required: boolean; content: Content };
  responses: Record<string, { content?: Content; $ref?: string }>;
}

export interface OpenApi {
  paths: Record<string, Record<string, Operation>>;
  components: { schemas: { Error: JsonSchema } };
}

export function routesOf(document: OpenApi, shapes: Shapes): Parts {
  const shapeOf = (schema: JsonSchema = {}): Shape => shapeOfSchema(schema, shapes, document);
  const contentOf = (content: Content = {}): Shape =>
    objectOf(Object.fromEntries(Object.entries(content).map(([type, { schema }]) => [type, shapeOf(schema)])));

  function requestOf({ parameters, requestBody, 'x-access': access }: Operation): Shape {
    const inputs = [
      { name: 'access', shape: literal(access), required: false },
      ...parameters.map((each) => ({ ...each, name: `${each.in}.${each.name}`, shape: shapeOf(each.schema) })),
      ...(requestBody ? [{ ...requestBody, name: 'body', shape: contentOf(requestBody.content) }] : []),
    ];
    return objectOf(
      Object.fromEntries(inputs.map(({ name, shape }) => [name, shape])),
      inputs.filter(({ required }) => required).map(({ name }) => name),
    );
  }

  /** Those that are references are the errors, which all have one body. */
  function responseOf({ responses }: Operation): Shape {
    const own = Object.entries(responses).filter(([, { $ref }]) => !$ref);
    return objectOf(Object.fromEntries(own.map(([status, { content }]) => [status, contentOf(content)])));
  }

  const parts: Parts = { 'body of an error': { flow: 'out', shape: shapeOf(document.components.schemas.Error) } };
  for (const [path, operations] of Object.entries(document.paths)) {
    for (const [method, operation] of Object.entries(operations)) {
      const route = `${method.toUpperCase()} ${path}`;
      parts[`request to ${route}`] = { flow: 'in', shape: shapes.of({}, () => requestOf(operation)) };
      parts[`response of ${route}`] = { flow: 'out', shape: responseOf(operation) };
    }
  }
  return parts;
}
