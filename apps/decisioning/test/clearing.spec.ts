import fc from 'fast-check';
import { solvePod } from '#domain/pods';
import { clearedPriceMicros } from '../src/decisions/clearing';

const toCandidate = (id, { priceMicros, floorMicros = 0, clearing = 'second', adjustment = 1, seconds = 30 }) => {
  const rankMicros = Math.round(priceMicros * adjustment);
  return {
    id,
    durationMs: seconds * 1000,
    priceMicros: rankMicros,
    bid: { priceMicros, rankMicros, floorMicros, clearing },
  };
};
const cleared = (...bids) =>
  solvePod(
    bids.map((bid, index) => toCandidate(String(index), bid)),
    { durationMs: 30_000 },
  ).ads.map((ad) => ({ bid: ad.candidate.bid, price: clearedPriceMicros(ad) }));

it.each([
  ['first price pays the bid', [{ priceMicros: 9_000, clearing: 'first' }, { priceMicros: 5_000 }], 9_000],
  ['second price pays the runner-up', [{ priceMicros: 9_000 }, { priceMicros: 5_000 }], 5_000],
  ['second price pays its floor when alone', [{ priceMicros: 9_000, floorMicros: 2_000 }], 2_000],
  [
    'an adjustment ranks and is never billed',
    [{ priceMicros: 20_000, adjustment: 0.5 }, { priceMicros: 5_000 }],
    10_000,
  ],
])('%s', (_name, bids, expected) => {
  expect(cleared(...bids).map(({ price }) => price)).toEqual([expected]);
});

it('clears every bid at whole micros, between its floor and its own price', () => {
  const bid = fc
    .record({
      floorMicros: fc.nat(20_000),
      above: fc.nat(40_000),
      clearing: fc.constantFrom('first', 'second', 'fixed'),
      adjustment: fc.constantFrom(0.3, 0.85, 1, 1.7),
      seconds: fc.constantFrom(6, 10, 15, 30),
    })
    .map((each) => ({ ...each, priceMicros: each.floorMicros + each.above }));
  fc.assert(
    fc.property(fc.array(bid, { minLength: 1, maxLength: 8 }), (bids) => {
      for (const { bid, price } of cleared(...bids)) {
        expect(price).toBe(Math.trunc(price));
        expect(price).toBeGreaterThanOrEqual(bid.floorMicros);
        expect(price).toBeLessThanOrEqual(bid.priceMicros);
      }
    }),
    { seed: 11, numRuns: 1_000 },
  );
});
