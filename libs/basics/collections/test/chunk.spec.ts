import { chunk } from '#basics/collections';

it('chunk keeps the remainder', () => {
  expect(chunk([1, 2, 3], 2)).toEqual([[1, 2], [3]]);
});
