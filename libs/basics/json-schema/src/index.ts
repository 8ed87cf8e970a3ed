export { type Field, fieldsOf, summaryOf } from './fields';
export { type JsonSchema, jsonSchemaOf } from './json-schema';
