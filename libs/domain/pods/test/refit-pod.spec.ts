import { refitPod, solvePod } from '#domain/pods';
import { ad, adsOf, idsOf, reasonsOf } from './ads';
import { isLegal, randomCase, seededRandom } from './reference';

const timeline = (pod) =>
  [
    pod.openingBumper && 'open',
    ...pod.ads.map((one) => `${one.candidate.id}@${one.startMs / 1000}`),
    pod.closingBumper && 'close',
  ]
    .filter(Boolean)
    .join(' ');

describe('refitPod', () => {
  const a = ad('a', 30, 20, { categories: ['IAB2'] });
  const b = ad('b', 30, 10);
  const last = ad('z', 15, 30, { slot: 'last' });
  const bundle = [ad('p', 15, 5, { bundle: 'x' }), ad('q', 15, 5, { bundle: 'x' })];
  const spare = ad('s', 15, 5);
  const bumpers = { openingBumperMs: 2_000, closingBumperMs: 3_000 };

  it.each([
    { name: 'trims from the end', won: [a, b], seconds: 40, pod: 'a@0', lost: { b: 'trimmed' } },
    {
      name: 'fills the time that trimming leaves',
      won: [a, b],
      spares: [spare],
      seconds: 45,
      pod: 'a@0 s@30',
      lost: { b: 'trimmed' },
    },
    {
      name: 'trims a bundle whole',
      won: [a, ...bundle],
      seconds: 45,
      pod: 'a@0',
      lost: { p: 'trimmed', q: 'trimmed' },
    },
    {
      name: 'never swaps a kept ad for a richer spare',
      won: [a, b],
      spares: [ad('s', 30, 99)],
      seconds: 60,
      pod: 'a@0 b@30',
      lost: { s: 'too_long' },
    },
    {
      name: 'tops up under the same separation',
      won: [a],
      spares: [ad('r', 15, 50, { categories: ['IAB2-1'] }), spare],
      seconds: 60,
      pod: 'a@0 s@30',
      lost: { r: 'category_clash a' },
    },
    {
      name: 'counts kept ads towards the limit',
      won: [a, b],
      spares: [spare],
      rules: { maxAds: 2 },
      seconds: 90,
      pod: 'a@0 b@30',
      lost: { s: 'max_ads' },
    },
    { name: 'ignores a spare that is in the pod', won: [b], spares: [{ ...b }], seconds: 90, pod: 'b@0' },
    {
      name: 'has no first slot to give',
      won: [a],
      spares: [{ ...spare, slot: 'first' }],
      seconds: 90,
      pod: 'a@0',
      lost: { s: 'slot_taken' },
    },
    { name: 'tops up before the last slot', won: [a, last], spares: [spare], seconds: 60, pod: 'a@0 s@30 z@45' },
    {
      name: 'moves the closing bumper',
      won: [a],
      spares: [spare],
      rules: bumpers,
      seconds: 50,
      pod: 'open a@2 s@32 close',
    },
    {
      name: 'drops the bumpers with the last ad',
      won: [a],
      rules: bumpers,
      seconds: 10,
      pod: '',
      lost: { a: 'trimmed' },
    },
  ])('$name', ({ won, spares = [], rules, seconds, pod, lost = {} }) => {
    const decided = solvePod(won, { ...rules, durationMs: 120_000 });
    const result = refitPod(adsOf(decided), spares, { ...rules, durationMs: seconds * 1000 });
    expect({ pod: timeline(result), lost: reasonsOf(result) }).toEqual({ pod, lost });
  });

  it('keeps the rules and the order, on 3,000 seeded cases', () => {
    const random = seededRandom(5);
    for (let n = 0; n < 3_000; n++) {
      const { candidates, rules } = randomCase(random);
      const pod = solvePod(candidates, rules);
      const real = { ...rules, durationMs: Math.round(rules.durationMs * random() * 2.5) };
      const result = refitPod(adsOf(pod), candidates, real);

      const [was, now] = [idsOf(pod.ads), idsOf(result.ads)];
      expect(now.filter((id) => was.includes(id))).toEqual(was.filter((id) => now.includes(id)));
      expect(idsOf([...result.ads, ...result.losers]).sort()).toEqual(candidates.map((one) => one.id).sort());
      const ads = now.map((id) => candidates.find((one) => one.id === id));
      expect(isLegal(ads, candidates, real)).toBe(true);
    }
  });
});
