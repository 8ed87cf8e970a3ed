import { z } from 'zod';
import { toJsonSchema } from '#basics/json-schema';
import { breakingChanges } from './releases/surface/breaking-changes';
import { shapeOfSchema } from './releases/surface/json-shapes';
import { objectOf, Shapes } from './releases/surface/surface';

function surface(flow, fields) {
  const shapes = new Shapes();
  const shape = shapeOfSchema(toJsonSchema(z.object(fields), flow === 'in' ? 'input' : 'output'), shapes);
  return { parts: { it: { flow, shape } }, shapes: shapes.named };
}
const changes = (flow, before, after) => breakingChanges(surface(flow, before), surface(flow, after));

const [text, number] = [z.string(), z.number()];
const kind = (name, fields = {}) => z.object({ kind: z.literal(name), ...fields });
function tree(leaf) {
  const node = z.object({ leaf, children: z.lazy(() => z.array(node)) });
  return node;
}

describe.each(['in', 'out'])('in data that flows %s', (flow) => {
  it.each([
    ['a removed field', { a: text }, {}, 'a is gone'],
    ['a changed type', { a: text }, { a: number }, 'a was string, and is number'],
    ['a removed enum value', { a: z.enum(['x', 'y']) }, { a: z.enum(['x', 'z']) }, 'a can no longer be "y"'],
    ['a change within a list', { a: z.array(z.object({ b: text })) }, { a: z.array(z.object({})) }, 'a.*.b is gone'],
    [
      'a change within a map',
      { a: z.record(text, text) },
      { a: z.record(text, number) },
      'a.* was string, and is number',
    ],
    ['a change within a tree', { a: tree(text) }, { a: tree(number) }, 'a.leaf was string, and is number'],
    [
      'a change to one kind in a union',
      { a: z.union([kind('x', { b: text }), kind('y', { b: text })]) },
      { a: z.union([kind('y'), kind('x', { b: text })]) },
      'a.b is gone',
    ],
  ])('finds %s', (_name, before, after, message) => {
    expect(changes(flow, before, after)).toContain(`it: ${message}`);
  });

  it.each([
    ['a new optional field', { a: text }, { a: text, b: z.object({ c: text }).optional() }],
    ['a new value', { a: z.enum(['x']) }, { a: z.enum(['y', 'x']) }],
    ['a new kind in a union', { a: z.union([kind('x')]) }, { a: z.union([kind('y', { b: text }), kind('x')]) }],
    ['a new description', { a: tree(text) }, { a: tree(text.describe('A leaf.')) }],
  ])('allows %s', (_name, before, after) => {
    expect(changes(flow, before, after)).toEqual([]);
  });
});

it.each([
  ['becomes required', { a: text.optional() }, { a: text }, 'a has become required'],
  ['is new and required', {}, { a: text }, 'a has become required'],
  ['no longer takes null', { a: text.nullable() }, { a: text }, 'a can no longer be null'],
  ['takes only whole numbers', { a: number }, { a: z.int() }, 'a was number, and is integer'],
  ['takes only some texts', { a: text }, { a: z.enum(['x']) }, 'a was string, and is "x"'],
  ['has a lower maximum', { a: text.max(9) }, { a: text.max(8) }, 'a had the maximum 9, and has 8'],
  ['has a higher minimum', { a: number.min(0) }, { a: number.min(1) }, 'a had the minimum 0, and has 1'],
  ['has another default', { a: number.default(1) }, { a: number.default(2) }, 'a had the default 1, and has 2'],
])('finds an input that %s, and allows the same change to an output', (_name, before, after, message) => {
  expect(changes('in', before, after)).toEqual([`it: ${message}`]);
  expect(changes('out', before, after)).toEqual([]);
});

it.each([
  ['may be missing', { a: text }, { a: text.optional() }, 'a may now be missing'],
  ['may be null', { a: text }, { a: text.nullable() }, 'a was string, and is string or null'],
  ['may be a fraction', { a: z.int() }, { a: number }, 'a was integer, and is number'],
])('finds an output that %s, and allows the same change to an input', (_name, before, after, message) => {
  expect(changes('out', before, after)).toEqual([`it: ${message}`]);
  expect(changes('in', before, after)).toEqual([]);
});

it('finds a removed part, and allows a new one', () => {
  const [none, one] = [{ parts: {}, shapes: {} }, surface('in', { a: text })];
  expect(breakingChanges(one, none)).toEqual(['it is gone']);
  expect(breakingChanges(none, one)).toEqual([]);
});

it("judges a function's arguments as inputs, and its result as an output", () => {
  const fields = { a: { type: 'string' } };
  const exported = (required) => {
    const shape = { type: 'function', takes: objectOf(fields, required), returns: objectOf(fields, required) };
    return { parts: { it: { flow: 'out', shape } }, shapes: {} };
  };
  expect(breakingChanges(exported([]), exported(['a']))).toEqual(['it: ().a has become required']);
  expect(breakingChanges(exported(['a']), exported([]))).toEqual(['it: result.a may now be missing']);
});
