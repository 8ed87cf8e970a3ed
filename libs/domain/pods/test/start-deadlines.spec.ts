import { refitPod, solvePod } from '#domain/pods';
import { ad, adsOf, idsOf, reasonsOf } from './ads';
import { bruteForceValue, isLegal, randomExpiringCase, seededRandom, valueOf } from './reference';

const outcome = (pod) => ({ pod: idsOf(pod.ads).join(' '), lost: reasonsOf(pod) });
const by = (seconds, more = {}) => ({ latestStartMs: seconds * 1000, ...more });

describe('solvePod with ads that expire', () => {
  it.each([
    {
      name: 'plays a cheap ad that expires ahead of an expensive one that does not',
      ads: [ad('dear', 30, 40), ad('soon', 30, 5, by(20))],
      pod: 'soon dear',
    },
    {
      name: 'keeps the order of rank for ads that outlast the pod',
      ads: [ad('dear', 30, 40, by(600)), ad('cheap', 30, 5, by(300))],
      pod: 'dear cheap',
    },
    {
      name: 'takes only as many as can start in time, and fills the rest with others',
      ads: [ad('a', 30, 30, by(20)), ad('b', 30, 29, by(20)), ad('c', 30, 28, by(20)), ad('d', 30, 1), ad('e', 30, 1)],
      pod: 'a d e',
      lost: { b: 'expired', c: 'expired' },
    },
    {
      name: 'puts a short ad ahead of a long one that expires a little sooner',
      ads: [ad('long', 60, 30, by(10)), ad('short', 10, 5, by(15))],
      pod: 'short long',
    },
    {
      name: 'counts the opening bumper',
      ads: [ad('a', 30, 30, by(4)), ad('b', 30, 9, by(5))],
      rules: { openingBumperMs: 5_000 },
      pod: 'b',
      lost: { a: 'expired' },
    },
    {
      name: 'sends an ad that may have either end to the last, to make way',
      ads: [ad('end', 30, 30, { slot: 'first-or-last' }), ad('soon', 30, 5, by(0))],
      pod: 'soon end',
    },
    {
      name: 'does not call an ad expired when it is the winner that could not wait',
      ads: [ad('first', 30, 5, { slot: 'first' }), ad('soon', 30, 30, by(0))],
      pod: 'soon',
      lost: { first: 'outbid' },
    },
    {
      name: 'holds each ad of a bundle to its own time',
      ads: [ad('p', 30, 9, { bundle: 'x' }), ad('q', 30, 9, by(29, { bundle: 'x' }))],
      pod: '',
      lost: { p: 'expired', q: 'expired' },
    },
    { name: 'refuses a time that is no number', ads: [ad('a', 30, 9, by(NaN))], pod: '', lost: { a: 'invalid' } },
  ])('$name', ({ ads, rules, pod, lost = {} }) => {
    expect(outcome(solvePod(ads, { durationMs: 90_000, ...rules }))).toEqual({ pod, lost });
  });

  it('equals brute force on 2,000 seeded cases', () => {
    const random = seededRandom(7);
    const wrong = [];
    let crowdedOut = 0;
    for (let n = 0; n < 2_000; n++) {
      const { candidates, rules } = randomExpiringCase(random);
      const pod = solvePod(candidates, rules);
      const right =
        pod.proved &&
        isLegal(adsOf(pod), candidates, rules) &&
        String(valueOf(adsOf(pod), candidates)) === String(bruteForceValue(candidates, rules)) &&
        pod.ads.length + pod.losers.length === candidates.length;
      if (!right) wrong.push({ n, candidates, rules, got: idsOf(pod.ads) });
      if (pod.losers.some(({ reason, candidate }) => reason === 'expired' && candidate.latestStartMs > 3_000)) {
        crowdedOut++;
      }
    }
    expect(wrong.slice(0, 1)).toEqual([]);
    expect(crowdedOut).toBeGreaterThan(50);
  });
});

describe('refitPod with ads that expire', () => {
  it.each([
    { name: 'keeps an order that is in time', won: [ad('a', 30, 9), ad('b', 30, 5, by(30))], pod: 'a b' },
    { name: 'moves up an ad that would be late', won: [ad('a', 30, 9), ad('b', 30, 5, by(29))], pod: 'b a' },
    {
      name: 'keeps the higher priced of two that cannot both be in time',
      won: [ad('a', 30, 5, by(5)), ad('b', 30, 9, by(25))],
      pod: 'b',
      lost: { a: 'expired' },
    },
    {
      name: 'replaces an ad that has expired with a spare that has not',
      won: [ad('a', 30, 9, by(-1)), ad('b', 30, 5)],
      spares: [ad('gone', 30, 8, by(-1)), ad('s', 30, 2, by(10))],
      pod: 's b',
      lost: { a: 'expired', gone: 'expired' },
    },
    {
      name: 'adds no spare that would make the last ad late',
      won: [ad('a', 15, 9), ad('z', 15, 5, by(20, { slot: 'last' }))],
      spares: [ad('s', 15, 2)],
      pod: 'a z',
      lost: { s: 'outbid' },
    },
  ])('$name', ({ won, spares = [], pod, lost = {} }) => {
    expect(outcome(refitPod(won, spares, { durationMs: 90_000 }))).toEqual({ pod, lost });
  });

  it('keeps every rule when the break slips and changes length, and keeps the best decided ads, on 2,000 cases', () => {
    const random = seededRandom(8);
    const wrong = [];
    for (let n = 0; n < 2_000; n++) {
      const { candidates, rules } = randomExpiringCase(random);
      const won = idsOf(solvePod(candidates, rules).ads);
      const slipMs = Math.floor(random() * 20_000);
      const later = candidates.map((one) =>
        one.latestStartMs === undefined ? one : { ...one, latestStartMs: one.latestStartMs - slipMs },
      );
      const decided = won.map((id) => later.find((one) => one.id === id));
      const real = { ...rules, durationMs: Math.round(rules.durationMs * random() * 2.5) };
      const changed = refitPod(decided, later, real);
      const slipped = refitPod(decided, [], rules);
      const right =
        isLegal(adsOf(changed), later, real) &&
        changed.ads.length + changed.losers.length === later.length &&
        isLegal(adsOf(slipped), later, rules) &&
        String(valueOf(adsOf(slipped), decided)) === String(bruteForceValue(decided, rules));
      if (!right) wrong.push({ n, decided, rules, real, changed: idsOf(changed.ads), slipped: idsOf(slipped.ads) });
    }
    expect(wrong.slice(0, 1)).toEqual([]);
  });
});
