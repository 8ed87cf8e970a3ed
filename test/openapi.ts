import Ajv from 'ajv/dist/2020';

/** Lists the operations of an OpenAPI document, each with its method, path and access rule. */
export const operationsOf = ({ paths }) =>
  Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, operation]) => ({
      ...operation,
      path,
      method: method.toUpperCase(),
      name: `${method.toUpperCase()} ${path}`,
      access: operation['x-access'],
    })),
  );

/** Forbids additional properties, which the document allows, so that a field which it does not mention is a fault. */
function closed(schema) {
  if (Array.isArray(schema)) return schema.map(closed);
  if (typeof schema !== 'object' || schema === null) return schema;
  const copy = Object.fromEntries(Object.entries(schema).map(([key, value]) => [key, closed(value)]));
  return schema.type === 'object' && schema.properties ? { additionalProperties: false, ...copy } : copy;
}

/** Validates values and HTTP answers against the schemas of one OpenAPI document. */
export class Contract {
  private readonly ajv = new Ajv({ strict: false, allErrors: true, validateFormats: false, code: { optimize: false } });
  private readonly validators = new Map();

  constructor(private readonly document) {}

  faultsOf(schema, value) {
    const key = JSON.stringify(schema);
    const { components } = this.document;
    if (!this.validators.has(key)) this.validators.set(key, this.ajv.compile({ ...schema, components }));
    const validate = this.validators.get(key);
    if (validate(value)) return [];
    return validate.errors.map(
      ({ instancePath, message, params }) => `${instancePath} ${message} ${JSON.stringify(params)}`,
    );
  }

  faultsOfAnswer({ responses }, { status, headers, text, json }) {
    const stated = responses[status] ?? (status >= 400 ? responses.default : undefined);
    if (!stated) return [`${status} is not documented`];
    const { content } = stated.$ref ? this.document.components.responses[stated.$ref.split('/').at(-1)] : stated;
    // Google's pod-serving clients expect an error to be a bare status.
    if (status >= 400 && headers.has('x-ad-manager-dai-warning')) return [];
    if (!content) return text === '' ? [] : [`${status} has a body that is not documented`];
    const type = headers.get('content-type')?.split(';')[0];
    const media = content[type] ?? content[type?.replace(/\/.*/, '/*')] ?? content['*/*'];
    if (!media) return [`${status} as ${type} is not documented`];
    return media.schema ? this.faultsOf(closed(media.schema), json) : [];
  }
}
