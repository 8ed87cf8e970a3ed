import { solvePod } from '#domain/pods';
import { ad } from './ads';
import { bruteForceValue, randomExpiringCase, seededRandom } from './reference';

const bid = (id, seconds, cpm, more = {}) => ad(id, seconds, cpm, { secondPrice: true, buyer: 'dsp', ...more });

it.each([
  {
    name: "a buyer's copies of one creative do not bid each other up",
    ads: ['a', 'b', 'c'].map((id) => bid(id, 30, 30, { creativeKey: 'same' })),
    owed: { a: 5 },
  },
  {
    name: "a buyer's ads for one advertiser do not bid each other up",
    ads: [bid('a', 60, 30, { advertisers: ['x.example'] }), bid('b', 60, 29, { advertisers: ['X.example'] })],
    owed: { a: 5 },
  },
  {
    name: "another buyer's copy of the creative sets the price",
    ads: [bid('a', 30, 30, { creativeKey: 'same' }), bid('b', 30, 21, { creativeKey: 'same', buyer: 'other' })],
    owed: { a: 21 },
  },
  {
    name: "the same buyer's ad for another advertiser sets the price",
    ads: [bid('a', 60, 30), bid('b', 60, 12)],
    owed: { a: 12 },
  },
  {
    name: 'a long ad owes the worth of all the short ones that it displaced',
    ads: [bid('a', 60, 45), ad('p', 30, 20), ad('q', 30, 20)],
    owed: { a: 40 },
  },
  {
    name: 'a short ad makes up what its neighbour lacks to beat a long one',
    ads: [bid('a', 30, 30), ad('p', 30, 20), ad('long', 60, 45)],
    owed: { a: 25 },
  },
  {
    name: 'two short ads share the worth of a long one that they displaced together',
    ads: [bid('a', 30, 30), bid('b', 30, 30), ad('long', 60, 45)],
    owed: { a: 22.5, b: 22.5 },
  },
])('$name', ({ ads, owed }) => {
  const winners = solvePod(ads, { durationMs: 60_000, floorMicros: 5_000 }).ads.filter(
    ({ candidate }) => candidate.secondPrice,
  );
  expect(Object.fromEntries(winners.map((each) => [each.candidate.id, each.runnerUpMicros / 1000]))).toEqual(owed);
});

it('never lets a pod earn less than it would without its second-price winners, on 2,000 seeded cases', () => {
  const random = seededRandom(9);
  let discounted = 0;
  for (let n = 0; n < 2_000; n++) {
    const { candidates: drawn, rules } = randomExpiringCase(random);
    const candidates = drawn.map((one) => ({ ...one, priority: 0, bundle: undefined, secondPrice: random() < 0.5 }));
    const { ads, priceMicros } = solvePod(candidates, rules);
    const paid = (each) => (each.candidate.secondPrice ? each.runnerUpMicros : each.candidate.priceMicros);
    const earned = ads.reduce((sum, each) => sum + paid(each), 0);
    const rest = candidates.filter((one) => !one.secondPrice || !ads.some(({ candidate }) => candidate === one));
    const [, , , , , , withoutThem] = bruteForceValue(rest, rules);
    expect(earned).toBeGreaterThanOrEqual(withoutThem);
    expect(ads.filter((each) => paid(each) > each.candidate.priceMicros)).toEqual([]);
    if (earned < priceMicros) discounted++;
  }
  expect(discounted).toBeGreaterThan(300);
});
