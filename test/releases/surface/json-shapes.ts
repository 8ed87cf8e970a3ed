import type { JsonSchema } from '#basics/json-schema';
import { literal, objectOf, type Shape, type Shapes } from './surface';

const isSchema = (value: unknown): value is JsonSchema =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** `document` is what the schema's references point into. */
export function shapeOfSchema(schema: JsonSchema, shapes: Shapes, document: object = schema): Shape {
  const inner = (value: unknown): Shape => (isSchema(value) ? shapeOfSchema(value, shapes, document) : {});

  function describe(): Shape {
    if (schema.$ref) {
      const steps = schema.$ref.split('/').slice(1);
      return inner(steps.reduce<unknown>((within, step) => (within as Record<string, unknown>)[step], document));
    }
    const choices = schema.anyOf ?? schema.oneOf;
    if (choices) return { anyOf: choices.map(inner) };
    if (schema.allOf) {
      const properties = Object.fromEntries(schema.allOf.flatMap((part) => Object.entries(part.properties ?? {})));
      return inner({ type: 'object', properties, required: schema.allOf.flatMap((part) => part.required ?? []) });
    }
    if (schema.const !== undefined) return literal(schema.const);
    if (schema.enum) return { anyOf: schema.enum.map(literal) };
    if (Array.isArray(schema.type)) return { anyOf: schema.type.map((type: unknown) => inner({ ...schema, type })) };

    const limits = {
      min: schema.minimum ?? schema.minLength ?? schema.minItems,
      max: schema.maximum ?? schema.maxLength ?? schema.maxItems,
    };
    if (schema.type === 'array') {
      const items = schema.prefixItems ? { anyOf: schema.prefixItems.map(inner) } : inner(schema.items);
      return { type: 'array', items, ...limits };
    }
    if (schema.type !== 'object') return { type: schema.type, ...limits };
    const fields = Object.entries(schema.properties ?? {}).map(([name, field]) => [name, inner(field)] as const);
    const items = isSchema(schema.additionalProperties) ? inner(schema.additionalProperties) : undefined;
    return { ...objectOf(Object.fromEntries(fields), schema.required), items };
  }

  // An object's default is made of its fields' defaults, and grows with every new field.
  return shapes.of(schema, () => ({ ...describe(), default: isSchema(schema.default) ? undefined : schema.default }));
}
