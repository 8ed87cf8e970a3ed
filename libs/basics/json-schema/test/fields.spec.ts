import { z } from 'zod';
import { listFields, toJsonSchema } from '#basics/json-schema';
import { durationSchema } from '#basics/units';

const fields = (schema) => listFields(toJsonSchema(schema, 'input'));

it('lists nested fields with their defaults and ranges', () => {
  const source = z.object({
    id: z.string().max(8),
    timeout: durationSchema('1s', '9s').default('2s').describe('Each.'),
  });
  expect(
    fields(z.object({ sources: z.array(source).max(3), byName: z.record(z.string(), z.object({ n: z.int() })) })),
  ).toEqual([
    { path: 'sources', type: 'list of object', required: true, range: 'up to 3 items' },
    { path: 'sources[].id', type: 'string', required: true, range: 'up to 8 characters' },
    {
      path: 'sources[].timeout',
      type: 'duration',
      required: false,
      default: '"2s"',
      range: '1s to 9s',
      description: 'Each.',
    },
    { path: 'byName', type: 'map of object', required: true },
    { path: 'byName.*.n', type: 'integer', required: true },
  ]);
});

it('requires of a union only what every branch requires', () => {
  const union = z.union([z.object({ kind: z.literal('a'), only: z.int() }), z.object({ kind: z.literal('b') })]);
  expect(fields(union)).toEqual([
    { path: 'kind', type: '"a" or "b"', required: true },
    { path: 'only', type: 'integer', required: false },
  ]);
});

it('leaves what we send open to new fields, and what we take closed', () => {
  const schema = z.strictObject({ a: z.int() });
  expect(toJsonSchema(schema, 'input').additionalProperties).toBe(false);
  expect(toJsonSchema(schema, 'output')).not.toHaveProperty('additionalProperties');
});
