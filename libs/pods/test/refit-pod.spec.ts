import { joinPod, refitPod, solvePod } from '#pods';
import { ad, idsOf, reasonsOf } from './ads';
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
      name: 'fills the gap that trimming leaves',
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
      name: 'keeps an ad that has been shown, even past the end',
      won: [a, b],
      seconds: 40,
      shown: 31,
      pod: 'a@0 b@30',
    },
    {
      name: 'keeps the rest of a bundle that has begun',
      won: [a, ...bundle],
      seconds: 45,
      shown: 31,
      pod: 'a@0 p@30 q@45',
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
      name: 'adds nothing once the last slot has been shown',
      won: [a, last],
      spares: [spare],
      seconds: 60,
      shown: 31,
      pod: 'a@0 z@30',
      lost: { s: 'pod_closed' },
    },
    {
      name: 'moves the closing bumper',
      won: [a],
      spares: [spare],
      rules: bumpers,
      seconds: 50,
      shown: 10,
      pod: 'open a@2 s@32 close',
    },
    {
      name: 'adds nothing once the closing bumper has been shown',
      won: [a],
      spares: [spare],
      rules: bumpers,
      seconds: 90,
      shown: 33,
      pod: 'open a@2 close',
      lost: { s: 'pod_closed' },
    },
    {
      name: 'drops a closing bumper that no longer fits',
      won: [a],
      rules: bumpers,
      seconds: 32,
      shown: 10,
      pod: 'open a@2',
    },
    {
      name: 'drops the bumpers with the last ad',
      won: [a],
      rules: bumpers,
      seconds: 10,
      pod: '',
      lost: { a: 'trimmed' },
    },
    {
      name: 'starts new ads after slate that has been shown',
      won: [a],
      spares: [spare],
      seconds: 60,
      shown: 40,
      pod: 'a@0 s@40',
    },
  ])('$name', ({ won, spares = [], rules, seconds, shown = 0, pod, lost = {} }) => {
    const decided = solvePod(won, { ...rules, durationMs: 120_000 });
    const result = refitPod(decided, spares, { ...rules, durationMs: seconds * 1000 }, { shownMs: shown * 1000 });
    expect({ pod: timeline(result), lost: reasonsOf(result) }).toEqual({ pod, lost });
  });

  it('keeps the rules, the order and all that was shown, on 3,000 seeded cases', () => {
    const random = seededRandom(5);
    for (let n = 0; n < 3_000; n++) {
      const { candidates, rules } = randomCase(random);
      const pod = solvePod(candidates, rules);
      const before = JSON.stringify(pod);
      const real = { ...rules, durationMs: Math.round(rules.durationMs * random() * 2.5) };
      const shownMs = random() < 0.5 ? 0 : Math.round(random() * pod.durationMs);
      const result = refitPod(JSON.parse(before), candidates, real, { shownMs });

      const shown = pod.ads.filter((one) => one.startMs < shownMs);
      expect(result.ads.slice(0, shown.length)).toEqual(shown);
      const [was, now] = [idsOf(pod.ads), idsOf(result.ads)];
      expect(now.filter((id) => was.includes(id))).toEqual(was.filter((id) => now.includes(id)));
      expect(idsOf([...result.ads, ...result.losers]).sort()).toEqual(candidates.map((one) => one.id).sort());
      // What has been shown may overrun the new length; anything added may not.
      const mayOverrun = shownMs > 0 && now.every((id) => was.includes(id));
      const ads = now.map((id) => candidates.find((one) => one.id === id));
      expect(isLegal(ads, candidates, mayOverrun ? rules : real)).toBe(true);
    }
  });
});

describe('joinPod', () => {
  const pod = solvePod([ad('a', 30, 20), ad('b', 15, 10)], { durationMs: 60_000 });

  it.each([
    ['play_remaining', 0, undefined, 'a b'],
    ['play_remaining', 12_000, 'a+12000', 'b'],
    ['play_remaining', 30_200, undefined, 'b'],
    ['play_remaining', 44_000, 'b+14000', ''],
    ['play_remaining', 45_000, undefined, ''],
    ['skip_to_content', 300, undefined, 'a b'],
    ['skip_to_content', 12_000, undefined, ''],
  ])('%s at %i ms', (policy, offsetMs, current, whole) => {
    const { inProgress, ads } = joinPod(pod, offsetMs, policy);
    expect(inProgress && `${inProgress.ad.candidate.id}+${inProgress.offsetMs}`).toBe(current);
    expect(idsOf(ads).join(' ')).toBe(whole);
  });
});
