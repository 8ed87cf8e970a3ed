// The rules and the objective written out plainly, sharing no code with the solver.

export function seededRandom(seed) {
  let state = seed;
  return () => (state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32;
}

export function randomCase(random) {
  const pick = (...values) => values[Math.floor(random() * values.length)];
  const maybe = (chance, value) => (random() < chance ? value : undefined);
  const some = (...values) => [pick(...values), ...(random() < 0.2 ? [pick(...values)] : [])];
  const clashes = pick(0.05, 0.3, 0.8);
  const price = pick(
    () => 20_000,
    () => pick(0, 10_000, 20_000, 30_000),
    () => Math.floor(random() * 50_000),
  );
  const length = pick(
    () => pick(15_000, 30_000),
    () => pick(6_000, 10_000, 15_000, 20_000, 30_000, 60_000) + pick(0, 0, 30, -30, 400, -400),
    () => 1 + Math.floor(random() * 35_000),
  );
  const tiers = pick([0], [0, 1], [-1, 0, 0, 5]);
  const candidates = Array.from({ length: pick(0, 2, 4, 6, 8, 9, 10, 11, 12) }, (_, n) => ({
    id: `ad-${n}`,
    priceMicros: price(),
    priority: pick(...tiers),
    durationMs: length(),
    creativeKey: maybe(clashes, pick('a', 'b', 'c', 'd', 'e', 'f')),
    advertisers: maybe(clashes, some('a.example', 'A.example', 'b.example', 'c.example', 'd.example')),
    categories: maybe(clashes, some('IAB1', 'IAB1-1', 'iab1-2', 'IAB11', 'IAB11-1', 'IAB2-1', '483')),
    slot: maybe(0.2, pick('first', 'last', 'first-or-last', 'any')),
    exclusiveGroup: maybe(0.1, pick('truex', 'promo')),
    bundle: maybe(0.15, pick('x', 'y')),
    floorExempt: maybe(0.2, true),
  }));
  const rules = {
    durationMs: pick(15_000, 30_000, 45_000, 60_000, 60_000, 90_000, 120_000),
    toleranceMs: pick(undefined, 0, 100, 1_000),
    maxAds: maybe(0.5, pick(0, 1, 2, 3, 3, 4, 5)),
    minAdDurationMs: maybe(0.15, 10_000),
    maxAdDurationMs: maybe(0.15, 30_000),
    floorMicros: maybe(0.15, 10_000),
    floorMicrosPerSecond: maybe(0.15, 700),
    separateCategories: maybe(0.15, false),
    separateAdvertisers: maybe(0.15, false),
    openingBumperMs: maybe(0.2, 3_000),
    closingBumperMs: maybe(0.2, 5_000),
  };
  return { candidates, rules };
}

/** Returns a random case in which some or all of the ads expire before or during the pod. */
export function randomExpiringCase(random) {
  const { candidates, rules } = randomCase(random);
  const share = [0.2, 0.6, 1][Math.floor(random() * 3)];
  const deadline = () => (random() < 0.5 ? Math.floor(random() * 5) * 15_000 : Math.floor(random() * 70_000) - 5_000);
  return {
    candidates: candidates.slice(0, 9).map((ad) => (random() < share ? { ...ad, latestStartMs: deadline() } : ad)),
    rules,
  };
}

const sum = (ads, of) => ads.reduce((total, ad) => total + of(ad), 0);
const seconds = (ad) => Math.max(1, Math.round(ad.durationMs / 1000));
const anyPair = (as, bs, test) =>
  (as ?? []).some((a) => (bs ?? []).some((b) => test(a.toUpperCase(), b.toUpperCase())));
const ruled = (ad) => (ad.slot ?? 'any') !== 'any';

function allowed(ad, rules) {
  const tolerance = rules.toleranceMs ?? 500;
  const floor = Math.max(rules.floorMicros ?? 0, (rules.floorMicrosPerSecond ?? 0) * seconds(ad));
  return (
    ad.durationMs + tolerance >= (rules.minAdDurationMs ?? 0) &&
    ad.durationMs - tolerance <= (rules.maxAdDurationMs ?? Infinity) &&
    (ad.floorExempt || ad.priceMicros >= floor)
  );
}

function clash(a, b, rules) {
  const same = (field) => a[field] !== undefined && a[field] === b[field];
  const related = (x, y) => x === y || x.split('-')[0] === y || y.split('-')[0] === x;
  if (same('bundle')) return ruled(a) && ruled(b);
  return (
    same('creativeKey') ||
    same('exclusiveGroup') ||
    (rules.separateAdvertisers !== false && anyPair(a.advertisers, b.advertisers, (x, y) => x === y)) ||
    (rules.separateCategories !== false && anyPair(a.categories, b.categories, related))
  );
}

function keepsSetRules(ads, rules) {
  const totalMs = sum(ads, (ad) => ad.durationMs) + (rules.openingBumperMs ?? 0) + (rules.closingBumperMs ?? 0);
  return (
    ads.length === 0 ||
    (totalMs <= rules.durationMs + (rules.toleranceMs ?? 500) &&
      ads.length <= (rules.maxAds ?? Infinity) &&
      ads.every((a, i) => allowed(a, rules) && ads.slice(0, i).every((b) => !clash(a, b, rules))))
  );
}

function keepsSlots(ads) {
  return ads.every(
    (ad, i) =>
      !ruled(ad) || (i === 0 && ad.slot.startsWith('first')) || (i === ads.length - 1 && ad.slot.endsWith('last')),
  );
}

function startInTime(ads, rules) {
  const startOf = (i) => (rules.openingBumperMs ?? 0) + sum(ads.slice(0, i), (ad) => ad.durationMs);
  return ads.every((ad, i) => startOf(i) <= (ad.latestStartMs ?? Infinity));
}

function unitsOf(candidates) {
  const mates = (ad) => (ad.bundle ? candidates.filter((other) => other.bundle === ad.bundle) : [ad]);
  return candidates.filter((ad) => mates(ad)[0] === ad).map(mates);
}

/** Whether these ads, in this order, are a legal pod. */
export function isLegal(ads, candidates, rules) {
  const whole = (unit) =>
    unit.every((ad) => !ads.includes(ad)) ||
    (ads.includes(unit[0]) && unit.every((ad, i) => ads[ads.indexOf(unit[0]) + i] === ad));
  return keepsSetRules(ads, rules) && keepsSlots(ads) && startInTime(ads, rules) && unitsOf(candidates).every(whole);
}

function someOrderIsInTime(placed, left, rules) {
  if (!startInTime(placed, rules)) return false;
  if (left.length === 0) return keepsSlots(placed);
  return left.some((unit, i) => someOrderIsInTime([...placed, ...unit], left.toSpliced(i, 1), rules));
}

function canBeOrdered(units, rules) {
  if (units.flat().some((ad) => ad.latestStartMs !== undefined)) {
    return canKeepSlots(units) && someOrderIsInTime([], units, rules);
  }
  return canKeepSlots(units);
}

function canKeepSlots(units) {
  if (units.length < 2) return keepsSlots(units.flat());
  const between = (first, last) => units.filter((unit) => unit !== first && unit !== last);
  return units.some((first) =>
    units.some((last) => first !== last && keepsSlots([first, ...between(first, last), last].flat())),
  );
}

/** Returns a pod's value: its money, its seconds and how few ads it has, for each priority from the highest. */
export function valueOf(ads, candidates) {
  const priority = (ad) =>
    ad.bundle ? Math.max(...candidates.filter((c) => c.bundle === ad.bundle).map((c) => c.priority)) : ad.priority;
  return [5, 1, 0, -1].flatMap((tier) => {
    const own = ads.filter((ad) => priority(ad) === tier);
    return [sum(own, (ad) => ad.priceMicros), sum(own, seconds), 100 - own.length];
  });
}

export function bruteForceValue(candidates, rules) {
  const units = unitsOf(candidates);
  let best = valueOf([], candidates);
  const extend = (chosen, from) => {
    const ads = chosen.flat();
    if (!keepsSetRules(ads, rules)) return;
    const value = valueOf(ads, candidates);
    const differs = value.findIndex((part, i) => part !== best[i]);
    if (differs >= 0 && value[differs] > best[differs] && canBeOrdered(chosen, rules)) best = value;
    for (let next = from; next < units.length; next++) extend([...chosen, units[next]], next + 1);
  };
  extend([], 0);
  return best;
}
