import { cpmToMicros, durationSchema, formatDuration, microsToCpm, toMs } from '#basics/units';

it.each([
  ['30s', 30_000],
  ['0.5s', 500],
  ['250ms', 250],
  ['2h', 7_200_000],
  ['30', NaN],
  ['-1s', NaN],
])('toMs reads %s', (text, ms) => {
  expect(toMs(text)).toBe(ms);
});

describe('durationSchema', () => {
  const schema = durationSchema('1s', '1m');
  const faultOf = (value) => schema.safeParse(value).error.issues.map(({ message }) => message);

  it('forgives blanks and capitals', () => {
    expect(toMs(schema.parse(' 30S '))).toBe(30_000);
  });

  it('does not guess the unit of a bare number', () => {
    expect(faultOf(30)).toEqual([expect.stringContaining('with its unit')]);
    expect(faultOf('30')).toEqual([expect.stringContaining('with its unit')]);
  });

  it('states its range', () => {
    expect(faultOf('61s')).toEqual(['must be from 1s to 1m']);
  });
});

it('keeps money in whole micros', () => {
  expect(cpmToMicros(20)).toBe(20_000);
  expect(cpmToMicros(4.35)).toBe(4_350);
  expect(microsToCpm(4_350)).toEqual(4.35);
});

it('writes durations in seconds', () => {
  expect(formatDuration(60_293)).toBe('60.293s');
});
