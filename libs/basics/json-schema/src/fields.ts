import type { JsonSchema } from './json-schema';

/** A row of a reference table. */
export interface Field {
  /** The field's path, such as `adServers[].timeout`. */
  path: string;
  type: string;
  required: boolean;
  /** The default value, written as JSON. */
  default?: string;
  range?: string;
  description?: string;
}

const asSchema = (value: unknown): JsonSchema | undefined =>
  typeof value === 'object' && value !== null && !Array.isArray(value) ? (value as JsonSchema) : undefined;

const choicesOf = (schema: JsonSchema): JsonSchema[] | undefined => schema.anyOf ?? schema.oneOf;

function describeType(schema: JsonSchema): string {
  const choices = choicesOf(schema);
  if (choices) return [...new Set(choices.map(describeType))].join(' or ');
  if (schema.const !== undefined) return JSON.stringify(schema.const);
  if (schema.enum) return schema.enum.map((value) => JSON.stringify(value)).join(', ');
  if (schema['x-duration']) return 'duration';
  if (schema.type === 'array') return `list of ${describeType(asSchema(schema.items) ?? {})}`;
  const values = asSchema(schema.additionalProperties);
  if (values && !schema.properties) return `map of ${describeType(values)}`;
  return schema.format ?? [schema.type ?? 'any'].flat().join(' or ');
}

function between(min: number | undefined, max: number | undefined, unit = ''): string | undefined {
  if (min !== undefined && max !== undefined) return `${min} to ${max}${unit}`;
  if (max !== undefined) return `up to ${max}${unit}`;
  return min === undefined ? undefined : `from ${min}${unit}`;
}

function describeRange(schema: JsonSchema): string | undefined {
  const duration = (schema['x-duration'] ?? asSchema(schema.items)?.['x-duration']) as string | undefined;
  const limits = [
    duration,
    typeof schema.exclusiveMinimum === 'number' ? `above ${schema.exclusiveMinimum}` : undefined,
    between(schema.minimum, schema.maximum),
    between(schema.minLength, schema.maxLength, ' characters'),
    between(schema.minItems, schema.maxItems, ' items'),
  ];
  return limits.filter(Boolean).join('; ') || undefined;
}

/** Describes one value for a table, without the fields nested in it. */
function summarizeField(schema: JsonSchema): Omit<Field, 'path' | 'required'> {
  const stated = schema.default !== undefined && !schema.properties;
  return {
    type: describeType(schema),
    default: stated ? JSON.stringify(schema.default) : undefined,
    range: describeRange(schema),
    description: schema.description,
  };
}

/** Lists every field at any depth, parents before their children. The branches of a union are listed together. */
export function listFields(schema: JsonSchema, prefix = ''): Field[] {
  const choices = choicesOf(schema);
  if (choices) return mergeBranches(choices.map((choice) => listFields(choice, prefix)));
  if (schema.allOf) return schema.allOf.flatMap((part) => listFields(part, prefix));
  const [items, values] = [asSchema(schema.items), asSchema(schema.additionalProperties)];
  if (items) return listFields(items, `${prefix}[]`);
  if (values && !schema.properties) return listFields(values, prefix ? `${prefix}.*` : '*');
  return Object.entries(schema.properties ?? {}).flatMap(([name, value]) => {
    const [path, property] = [prefix ? `${prefix}.${name}` : name, asSchema(value) ?? {}];
    const field = { path, required: schema.required?.includes(name) ?? false, ...summarizeField(property) };
    return [field, ...listFields(property, path)];
  });
}

/** Merges the fields of a union's branches. A field is required only if every branch that has fields requires it. */
function mergeBranches(branches: Field[][]): Field[] {
  const all = branches.flat();
  const withFields = branches.filter((fields) => fields.length > 0).length;
  return all
    .filter(({ path }, index) => all.findIndex((other) => other.path === path) === index)
    .map((field) => {
      const twins = all.filter(({ path }) => path === field.path);
      const type = [...new Set(twins.map((twin) => twin.type))].join(' or ');
      return { ...field, type, required: twins.filter(({ required }) => required).length === withFields };
    });
}
