export { type Field, listFields } from './fields';
export { type JsonSchema, toJsonSchema } from './json-schema';
