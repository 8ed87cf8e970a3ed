import { storable, storableJson } from '#basics/text';

it('drops a NUL, and mends a surrogate pair that the cut would split', () => {
  expect(storable('a\0b🏆')).toBe('ab🏆');
  expect(storable('ab🏆', 3)).toBe('ab\uFFFD');
});

it('does the same to every string in JSON', () => {
  expect(storableJson({ faults: ['a\0', '\ud800'], count: 1 })).toBe('{"faults":["a","\uFFFD"],"count":1}');
});
