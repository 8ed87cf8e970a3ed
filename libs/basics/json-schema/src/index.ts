export { type Field, listFields, summarizeField } from './fields';
export { type JsonSchema, toJsonSchema } from './json-schema';
