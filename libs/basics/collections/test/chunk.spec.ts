import { chunk } from '#basics/collections';

it('puts the remainder in a shorter last chunk', () => {
  expect(chunk([1, 2, 3], 2)).toEqual([[1, 2], [3]]);
});
