import { PodRulesError, solvePod } from '#domain/pods';
import { ad, idsOf, reasonsOf } from './ads';
import { isLegal, seededRandom } from './reference';

const house = { priority: -1, floorExempt: true };
const truex = { slot: 'first', exclusiveGroup: 'truex' };

describe('solvePod', () => {
  it.each([
    {
      name: 'takes two lesser ads that earn more together',
      ads: [ad('a', 60, 30), ad('b', 30, 20), ad('c', 30, 19)],
      pod: 'b c',
      lost: { a: 'outbid' },
    },
    {
      name: 'puts priority before money, even unpaid',
      ads: [ad('a', 60, 0, { priority: 1 }), ad('b', 30, 90)],
      pod: 'a',
      lost: { b: 'outbid' },
    },
    {
      name: 'gives house ads only what paying ads leave',
      ads: [ad('a', 45, 20), ad('b', 30, 20), ad('h1', 30, 0, house), ad('h2', 15, 0, house)],
      pod: 'a h2',
      lost: { b: 'outbid', h1: 'outbid' },
    },
    {
      name: 'prefers fewer ads when money and time are equal',
      ads: [ad('a', 30, 10), ad('b', 30, 10), ad('c', 60, 20)],
      pod: 'c',
      lost: { a: 'outbid', b: 'outbid' },
    },
    { name: 'breaks a tie by id', ads: [ad('b', 60, 10), ad('a', 60, 10)], pod: 'a', lost: { b: 'outbid' } },
    {
      name: 'fits 30.03 s of media in a 30 s slot',
      rules: { durationMs: 30_000, maxAdDurationMs: 30_000 },
      ads: [ad('a', 30.03, 10)],
      pod: 'a',
      lost: {},
    },
    {
      name: 'refuses 30.03 s of media in a 30 s slot when there is no tolerance',
      rules: { durationMs: 30_000, toleranceMs: 0 },
      ads: [ad('a', 30.03, 10)],
      pod: '',
      lost: { a: 'too_long' },
    },
    {
      name: 'gives the tolerance once for the whole pod',
      ads: [ad('a', 30.4, 11), ad('b', 30.4, 10)],
      pod: 'a',
      lost: { b: 'outbid' },
    },
    {
      name: 'holds 30.03 s of media to the floor of a 30 s spot',
      rules: { floorMicrosPerSecond: 1000 },
      ads: [ad('a', 30.03, 30), ad('b', 15, 14)],
      pod: 'a',
      lost: { b: 'below_floor' },
    },
    {
      name: 'exempts house ads from the floor',
      rules: { floorMicros: 5000 },
      ads: [ad('a', 30, 4), ad('h', 30, 0, house)],
      pod: 'h',
      lost: { a: 'below_floor' },
    },
    {
      name: 'limits the length of an ad',
      rules: { minAdDurationMs: 15_000, maxAdDurationMs: 30_000 },
      ads: [ad('a', 6, 9), ad('b', 45, 9), ad('c', 14.98, 1)],
      pod: 'c',
      lost: { a: 'too_short', b: 'too_long' },
    },
    {
      name: 'limits the number of ads',
      rules: { maxAds: 1 },
      ads: [ad('a', 15, 9), ad('b', 15, 8)],
      pod: 'a',
      lost: { b: 'max_ads' },
    },
    {
      name: 'repeats no creative',
      ads: [ad('a', 15, 9, { creativeKey: 'k' }), ad('b', 15, 8, { creativeKey: 'k' })],
      pod: 'a',
      lost: { b: 'repeated_creative a' },
    },
    {
      name: 'separates advertisers, however they are written',
      ads: [ad('a', 15, 9, { advertisers: ['Cola.example '] }), ad('b', 15, 8, { advertisers: ['x', 'cola.example'] })],
      pod: 'a',
      lost: { b: 'advertiser_clash a' },
    },
    {
      name: 'takes blank names as unknown',
      ads: ['a', 'b'].map((id) => ad(id, 15, 9, { advertisers: [' '], categories: [''], creativeKey: '', bundle: '' })),
      pod: 'a b',
      lost: {},
    },
    {
      name: 'separates a category from its parent, but not from its siblings or a longer number',
      ads: [
        ad('a', 15, 9, { categories: ['IAB2-1'] }),
        ad('b', 15, 8, { categories: ['IAB2-2'] }),
        ad('c', 15, 10, { categories: ['iab2'] }),
        ad('d', 15, 1, { categories: ['IAB22'] }),
      ],
      pod: 'a b d',
      lost: { c: 'category_clash a' },
    },
    {
      name: 'plays one TrueX ad first, with ordinary ads after it',
      ads: [ad('a', 30, 50), ad('t1', 30, 40, truex), ad('t2', 30, 39, truex)],
      pod: 't1 a',
      lost: { t2: 'exclusive_group t1' },
    },
    {
      name: 'gives out only one first slot and one last slot',
      ads: [
        ad('a', 15, 9, { slot: 'last' }),
        ad('b', 15, 8, { slot: 'first-or-last' }),
        ad('c', 15, 7, { slot: 'first' }),
        ad('d', 15, 6, { slot: 'last' }),
        ad('e', 15, 20),
      ],
      pod: 'b e a',
      lost: { c: 'slot_taken b', d: 'slot_taken a' },
    },
    {
      name: 'keeps a bundle whole and in order',
      ads: [ad('z', 15, 1, { bundle: 'p' }), ad('a', 30, 9), ad('y', 15, 20, { bundle: 'p' })],
      pod: 'z y a',
      lost: {},
    },
    {
      name: 'takes no part of a bundle',
      ads: [ad('a', 30, 9, { bundle: 'p' }), ad('b', 30, 9, { bundle: 'p' }), ad('c', 30, 30)],
      pod: 'c',
      lost: { a: 'bundle_did_not_fit', b: 'bundle_did_not_fit' },
    },
    {
      name: 'refuses a bundle for one bad ad',
      rules: { floorMicros: 5000 },
      ads: [ad('a', 30, 9, { bundle: 'p' }), ad('b', 30, 1, { bundle: 'p' })],
      pod: '',
      lost: { a: 'bundle_member_refused', b: 'below_floor' },
    },
    {
      name: 'refuses a bundle whose second ad must be first',
      ads: [ad('a', 30, 9, { bundle: 'p' }), ad('b', 30, 9, { bundle: 'p', ...truex })],
      pod: '',
      lost: { a: 'bundle_slot_conflict', b: 'bundle_slot_conflict' },
    },
    {
      name: 'loses only the ads with unusable numbers',
      ads: [
        ad('a', NaN, 9),
        ad('b', 0, 9),
        ad('c', 15, -1),
        ad('d', 15, Infinity),
        ad('e', 15, 1, { priority: 0.5 }),
        ad('f', 15, 1),
      ],
      pod: 'f',
      lost: { a: 'invalid', b: 'invalid', c: 'invalid', d: 'invalid', e: 'invalid' },
    },
  ])('$name', ({ ads, rules, pod, lost }) => {
    const result = solvePod(ads, { durationMs: 60_000, ...rules });
    expect({ pod: idsOf(result.ads).join(' '), lost: reasonsOf(result), proved: result.proved }).toEqual({
      pod,
      lost,
      proved: true,
    });
  });

  it('sets time aside for bumpers, and plays none around an empty pod', () => {
    const rules = { durationMs: 60_000, openingBumperMs: 3_000, closingBumperMs: 2_000 };
    expect(solvePod([ad('a', 30, 9), ad('b', 30, 8), ad('c', 15, 1)], rules)).toMatchObject({
      ads: [{ startMs: 3_000 }, { startMs: 33_000 }],
      openingBumper: true,
      closingBumper: true,
      durationMs: 50_000,
      priceMicros: 10_000,
    });
    expect(solvePod([ad('a', 60, 9)], rules)).toMatchObject({
      ads: [],
      openingBumper: false,
      closingBumper: false,
      durationMs: 0,
    });
  });

  it.each([
    { name: 'the floor when nobody lost', ads: [ad('a', 30, 20)], prices: [2] },
    {
      name: 'the best loser',
      ads: [ad('a', 30, 20), ad('b', 30, 15), ad('c', 30, 12), ad('d', 30, 9)],
      prices: [12, 12],
    },
    {
      name: 'only a loser that could stand in',
      ads: [
        ad('a', 30, 20, { categories: ['IAB2'] }),
        ad('b', 30, 15),
        ad('c', 30, 18, { categories: ['IAB2'] }),
        ad('d', 30, 9),
      ],
      prices: [18, 9],
    },
    { name: 'never above its own price', ads: [ad('a', 60, 5, { priority: 1 }), ad('b', 60, 50)], prices: [5] },
    {
      name: 'shared within a bundle',
      ads: [ad('a', 30, 30, { bundle: 'p' }), ad('b', 30, 10, { bundle: 'p' }), ad('c', 60, 20)],
      prices: [15, 5],
    },
  ])('gives a runner-up price: $name', ({ ads, prices }) => {
    const pod = solvePod(ads, { durationMs: 60_000, floorMicros: 2_000 });
    expect(pod.ads.map((winner) => winner.runnerUpMicros / 1000)).toEqual(prices);
  });

  it.each([{ durationMs: NaN }, { durationMs: Infinity }, { maxAds: -1 }])('names the bad rule in %j', (bad) => {
    const solve = () => solvePod([], { durationMs: 30_000, ...bad });
    expect(solve).toThrow(PodRulesError);
    expect(solve).toThrow(Object.keys(bad)[0]);
  });

  it('weighs the best 1,000 of 1,200 candidates for an hour-long break, and claims no proof', () => {
    const random = seededRandom(4);
    const ads = Array.from({ length: 1_200 }, (_, n) =>
      ad(`ad-${n}`, 5 + random() * 55, 1 + (n % 40), { categories: [`c${n % 700}`] }),
    );
    const rules = { durationMs: 3_600_000, workBudget: 5_000 };
    const pod = solvePod(ads, rules);
    expect(
      isLegal(
        pod.ads.map((winner) => winner.candidate),
        ads,
        rules,
      ),
    ).toBe(true);
    expect(pod.durationMs).toBeGreaterThan(3_590_000);
    expect(pod.losers.filter((loser) => loser.reason === 'too_many_candidates')).toHaveLength(200);
    expect(pod.work).toBeLessThanOrEqual(6_000);
    expect(pod.proved).toBe(false);
  });

  it('proves its answer when fifty ads tie and house ads wait below them', () => {
    const paid = Array.from({ length: 50 }, (_, n) => ad(`ad-${n}`, n % 2 ? 15 : 30.03, 20));
    const pod = solvePod([...paid, ad('h', 10, 0, house)], { durationMs: 130_000, maxAds: 6 });
    expect(pod).toMatchObject({ proved: true, priceMicros: 120_000, durationMs: 120_060 });
  });

  it('claims no proof when prices are too large to add exactly', () => {
    expect(solvePod([ad('a', 30, 9e12), ad('b', 30, 1)], { durationMs: 30_000 })).toMatchObject({
      priceMicros: 9e15,
      proved: false,
    });
  });
});
