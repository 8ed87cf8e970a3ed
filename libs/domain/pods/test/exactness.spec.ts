import { solvePod } from '#domain/pods';
import { adsOf, idsOf } from './ads';
import { bruteForceValue, isLegal, randomCase, seededRandom, valueOf } from './reference';

describe('solvePod on seeded random cases', () => {
  it('equals brute force on 10,000 cases, which between them bring up every rule', () => {
    const random = seededRandom(1);
    const reasons = new Set();
    const wrong = [];
    for (let n = 0; n < 10_000; n++) {
      const { candidates, rules } = randomCase(random);
      const pod = solvePod(candidates, rules);
      const accounted = idsOf([...pod.ads, ...pod.losers]);
      const right =
        pod.proved &&
        isLegal(adsOf(pod), candidates, rules) &&
        String(valueOf(adsOf(pod), candidates)) === String(bruteForceValue(candidates, rules)) &&
        String(accounted.sort()) === String(candidates.map((ad) => ad.id).sort());
      if (!right) wrong.push({ n, candidates, rules, got: idsOf(pod.ads) });
      for (const loser of pod.losers) reasons.add(loser.reason);
    }
    expect(wrong.slice(0, 1)).toEqual([]);
    expect([...reasons].sort()).toEqual([
      'advertiser_clash',
      'below_floor',
      'bundle_did_not_fit',
      'bundle_member_refused',
      'bundle_slot_conflict',
      'category_clash',
      'exclusive_group',
      'max_ads',
      'outbid',
      'repeated_creative',
      'slot_taken',
      'too_long',
      'too_short',
    ]);
  }, 120_000);

  it('equals brute force on larger cases, where the ad count runs out before the time', () => {
    const random = seededRandom(6);
    let longSearches = 0;
    for (let n = 0; n < 60; n++) {
      const drawn = [];
      while (drawn.length < 28) drawn.push(...randomCase(random).candidates);
      const candidates = drawn.slice(0, 28).map((ad, at) => ({ ...ad, id: `ad-${at}`, priority: at % 7 ? 0 : -1 }));
      const rules = { durationMs: 75_000, maxAds: 4 };
      const pod = solvePod(candidates, rules);
      expect(pod.proved).toBe(true);
      expect(isLegal(adsOf(pod), candidates, rules)).toBe(true);
      expect(valueOf(adsOf(pod), candidates)).toEqual(bruteForceValue(candidates, rules));
      if (pod.work > 100) longSearches++;
    }
    expect(longSearches).toBeGreaterThan(10);
  });

  it('gives the same pod whatever order the candidates come in', () => {
    const random = seededRandom(2);
    for (let n = 0; n < 1_000; n++) {
      const { candidates, rules } = randomCase(random);
      const singles = candidates.filter((ad) => !ad.bundle);
      expect(idsOf(solvePod(singles.toReversed(), rules).ads)).toEqual(idsOf(solvePod(singles, rules).ads));
    }
  });

  it('gives a legal pod when the budget runs out, and claims proof only of an optimum', () => {
    const random = seededRandom(3);
    const cases = Array.from({ length: 1_000 }, () => randomCase(random)).map((one) => ({
      ...one,
      pod: solvePod(one.candidates, { ...one.rules, workBudget: 0 }),
    }));
    expect(cases.filter(({ pod, candidates, rules }) => !isLegal(adsOf(pod), candidates, rules))).toEqual([]);
    const proved = cases.filter(({ pod }) => pod.proved);
    expect(proved.length).toBeLessThan(900);
    for (const { pod, candidates, rules } of proved) {
      expect(valueOf(adsOf(pod), candidates)).toEqual(bruteForceValue(candidates, rules));
    }
  });
});
