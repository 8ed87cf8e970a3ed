import fc from 'fast-check';
import { judgeBid, withOneFormOfFloor } from '#formats/openrtb';

const impOf = (bidfloor, video) => ({ id: '1', bidfloor, video: { mimes: ['video/mp4'], ...video } });
const covering = (durfloors = [], seconds) =>
  durfloors.filter(({ mindur = 0, maxdur = Infinity }) => mindur <= seconds && seconds <= maxdur);

/** What a buyer reads from an imp, by the implementation notes. */
function toldFloor({ bidfloor, video: { mincpmpersec, durfloors } }, seconds) {
  if (mincpmpersec) return mincpmpersec * seconds;
  const ranges = covering(durfloors, seconds);
  return ranges.length > 0 ? Math.max(...ranges.map((range) => range.bidfloor)) : bidfloor;
}

const verdictOf = (imp, price, dur) =>
  judgeBid(
    { bid: { impid: '1', price, dur }, currency: 'USD' },
    { request: { id: 'r', imp: [imp] }, rateOf: () => 1, ceilingMicros: 1e9, waitMs: 0 },
  );

it('leaves a floor for each second as it is when no other floor can be higher', () => {
  const imp = impOf(2, { mincpmpersec: 0.5, minduration: 5 });
  expect(withOneFormOfFloor(imp)).toBe(imp);
});

it('gives exact lengths a range each', () => {
  expect(withOneFormOfFloor(impOf(10, { mincpmpersec: 0.5, rqddurs: [30, 15] })).video.durfloors).toEqual([
    { maxdur: 15, bidfloor: 10 },
    { mindur: 16, maxdur: 30, bidfloor: 15 },
  ]);
});

it('tells a buyer the floor that it is held to, which is never under any that was set', () => {
  const cpm = fc.integer({ min: 0, max: 160 }).map((quarters) => quarters / 4);
  const range = fc
    .tuple(fc.integer({ min: 0, max: 90 }), fc.integer({ min: 1, max: 40 }), cpm)
    .map(([mindur, span, bidfloor]) => ({ mindur, maxdur: mindur + span, bidfloor }));
  const video = fc.record({
    mincpmpersec: fc.constantFrom(undefined, 0.25, 0.5, 2),
    durfloors: fc.array(range, { maxLength: 32 }),
    poddur: fc.constantFrom(undefined, 120, 600),
  });
  const property = fc.property(cpm, video, fc.integer({ min: 1, max: 120 }), (bidfloor, floors, seconds) => {
    const imp = withOneFormOfFloor(impOf(bidfloor, floors));
    const told = toldFloor(imp, seconds);
    const ranged = toldFloor(impOf(bidfloor, { durfloors: floors.durfloors }), seconds);
    const set = Math.max(ranged, (floors.mincpmpersec ?? 0) * seconds);
    if (imp.video.mincpmpersec) expect(imp.video.durfloors).toBeUndefined();
    expect(imp.video.durfloors?.length ?? 0).toBeLessThanOrEqual(32);
    expect(told).toBeGreaterThanOrEqual(set);
    expect(verdictOf(imp, told + 0.001, seconds)).toMatchObject({ floorMicros: told * 1000 });
    expect(verdictOf(imp, told - 0.001, seconds)).toBe(told > 0 ? 'below_floor' : 'bad_price');
  });
  fc.assert(property, { seed: 7, numRuns: 1_000 });
});
