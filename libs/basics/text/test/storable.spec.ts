import { toStorableJson, toStorableText } from '#basics/text';

it('drops a NUL, and mends a surrogate pair that the cut would split', () => {
  expect(toStorableText('a\0b🏆')).toBe('ab🏆');
  expect(toStorableText('ab🏆', 3)).toBe('ab\uFFFD');
});

it('does the same to every string in JSON', () => {
  expect(toStorableJson({ faults: ['a\0', '\ud800'], count: 1 })).toBe('{"faults":["a","\uFFFD"],"count":1}');
});
