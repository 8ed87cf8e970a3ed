import fc from 'fast-check';
import { withImpliedKinds } from '../src/countable-events/event-kind';

const QUARTILES = ['start', 'firstQuartile', 'midpoint', 'thirdQuartile', 'complete'];
const TIMELINE = { durationMs: 20_000, progressMs: [3_000, 12_000] };

const namesOf = (event, detail, timeline = TIMELINE) =>
  withImpliedKinds(event, detail, timeline).map(({ name }) => name);

describe('what a beacon implies in server-side reporting', () => {
  it.each([
    ['impression', undefined, ['impression']],
    ['pause', undefined, ['pause']],
    ['start', undefined, ['start']],
    ['midpoint', undefined, ['start', 'firstQuartile', 'midpoint', 'progress:3000']],
    ['progress', '00:00:04.999', ['progress', 'start', 'progress:3000']],
    ['progress', '60%', ['progress', 'start', 'firstQuartile', 'midpoint', 'progress:3000', 'progress:12000']],
    ['progress', undefined, ['progress']],
    ['progress', '1:2:3:4', ['progress']],
  ])('%s with the detail %s stands for %j', (event, detail, expected) => {
    expect(namesOf(event, detail)).toEqual(expected);
  });

  it('includes no later quartile, even for an ad with no length', () => {
    expect(namesOf('start', undefined, { durationMs: 0, progressMs: [] })).toEqual(['start']);
  });

  it('never includes an impression or a name of the sender’s choosing, and never skips a quartile', () => {
    const detail = fc.oneof(
      fc.string(),
      fc.nat(30_000).map((ms) => String(ms / 1000)),
      fc.nat(2_000).map(String),
    );
    fc.assert(
      fc.property(fc.constantFrom(...QUARTILES, 'progress', 'error'), detail, (event, given) => {
        const names = namesOf(event, given);
        const quartiles = names.filter((name) => QUARTILES.includes(name));
        expect(quartiles).toEqual(QUARTILES.slice(0, quartiles.length));
        for (const name of names.filter((each) => !quartiles.includes(each))) {
          expect(name).toMatch(/^(progress(:3000|:12000)?|error:(unknown|other|[1-69][01]\d|100\d))$/);
        }
      }),
      { seed: 6, numRuns: 500 },
    );
  });
});
