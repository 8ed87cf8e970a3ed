import { type Evidence, type HealthSample, type Outage, PATIENCE_MS, POISON_KEY, type Reported } from './evidence';

/** Returns a message for each way in which a guarantee was broken, and `false` for each check that passed. */
type Rule = (evidence: Evidence) => (string | false)[];

const MIN_FULL_SHARE = 0.99;
const AD_TOLERANCE_MS = 500;
const CAP_TOLERANCE = 1.1;
/** How long `/readyz` may take to detect an outage. */
const DETECTION_MS = 6_000;
/** How long `/readyz` may take to say that an outage is over. */
const RECOVERY_MS = 45_000;
/** A few false alarms are allowed, since checks sometimes time out on a machine that is short of CPU. */
const MAX_FALSE_ALARM_SHARE = 0.05;
const MAX_REFUSAL_MS = 2_000;
/**
 * The share of its capacity that an overloaded cluster must still serve. The rest may be spent on refusing requests and
 * on generating the load.
 */
const MIN_SERVED_SHARE = 0.3;

const count = <Item>(items: Iterable<Item>, test: (item: Item) => boolean): number => [...items].filter(test).length;
const countIfAny = (number: number, what: string): string | false => number > 0 && `${number} ${what}`;
const countOfEvent = (paths: Set<string>, event: string): number => count(paths, (path) => path.endsWith(`/${event}`));
const eventNames = (paths: Set<string>): string[] => [...paths].map((path) => path.slice(path.lastIndexOf('/') + 1));

export const percentile = (values: number[], share: number): number =>
  values.toSorted((a, b) => a - b)[Math.ceil(values.length * share) - 1] ?? 0;

/** Returns the most calls in any period of one second, wherever it begins. */
export function busiestSecond(timesMs: number[]): number {
  const times = timesMs.toSorted((a, b) => a - b);
  let [first, most] = [0, 0];
  times.forEach((timeMs, last) => {
    while (timeMs - (times[first] ?? timeMs) >= 1_000) first++;
    most = Math.max(most, last - first + 1);
  });
  return most;
}

function describeMissing(
  names: Set<string>,
  { breaks }: Reported,
  fact: 'announced' | 'cuedOut' | 'cuedIn',
  what: string,
) {
  const lost = [...names].filter((name) => !breaks.get(name)?.[fact]);
  return countIfAny(lost.length, `acknowledged ${what} missing, such as that of ${lost[0]}`);
}

function checkHealthDuring({ of, fromMs, toMs }: Outage, health: HealthSample[]): (string | false)[] {
  const samples = health.filter(({ startMs, endMs }) => startMs >= fromMs + DETECTION_MS && endMs <= toMs);
  if (of === 'capacity') return [!samples.some(({ overloaded }) => overloaded) && 'no replica said it was overloaded'];
  return [
    samples.length === 0 && `/readyz did not answer while ${of} was down`,
    countIfAny(
      count(samples, ({ ready }) => ready),
      `answers of /readyz said ready while ${of} was down`,
    ),
  ];
}

/** The guarantees that every scenario is checked against. */
export const RULES = {
  'announcements kept': ({ observed, reported }) => [
    describeMissing(observed.acknowledged.announcements, reported, 'announced', 'announcements'),
  ],

  'cues kept': ({ observed, reported }) => [
    describeMissing(observed.acknowledged.cueOuts, reported, 'cuedOut', 'cue-outs'),
    describeMissing(observed.acknowledged.cueIns, reported, 'cuedIn', 'cue-ins'),
  ],

  'beacons kept': ({ observed: { beacons }, reported }) =>
    [...new Set(eventNames(beacons.acknowledged))].map((event) =>
      countIfAny(
        countOfEvent(beacons.acknowledged, event) - (reported.events[event] ?? 0),
        `${event} beacons not counted`,
      ),
    ),

  'counted once': ({ observed, reported }) =>
    Object.entries(reported.events).map(([event, counted]) =>
      countIfAny(counted - countOfEvent(observed.beacons.sent, event), `more ${event} beacons counted than were sent`),
    ),

  'one pod each': ({ observed: { pods } }) => [
    countIfAny(
      count(pods.values(), ({ size }) => size > 1),
      'viewers saw different pods for one break',
    ),
    countIfAny(
      count(pods.values(), ({ size }) => size === 0),
      'viewers never got a pod',
    ),
    pods.size === 0 && 'no viewer asked for a pod',
  ],

  'pods full': ({ observed: { pods, shortPods }, terms }) => [
    !terms.mayLeavePodsShort &&
      shortPods > pods.size * (1 - MIN_FULL_SHARE) &&
      `${shortPods} of ${pods.size} pods were less full than their demand allowed`,
  ],

  'playlists kept': ({ observed: { streams } }) => {
    const changed = count(streams, ({ segments }) => [...segments.values()].some(({ size }) => size > 1));
    const incomplete = streams.filter(({ adMs, owedAdMs }) => Math.abs(adMs - owedAdMs) > AD_TOLERANCE_MS);
    return [
      countIfAny(changed, 'viewers had a published segment changed'),
      countIfAny(
        incomplete.length,
        `playlists had no whole pod, such as one with ${incomplete[0]?.adMs} of ${incomplete[0]?.owedAdMs} ms of ads`,
      ),
    ];
  },

  'billed once': ({ observed: { bids }, terms }) => {
    const billed = new Set(bids.billed);
    return [
      countIfAny(
        count(bids.shown, (auction) => !billed.has(auction)),
        'impressions had no billing notice',
      ),
      countIfAny(
        count(billed, (auction) => !bids.shown.has(auction)),
        'billing notices had no impression',
      ),
      !terms.mayRepeatBilling && countIfAny(bids.billed.length - billed.size, 'billing notices were repeats'),
    ];
  },

  'stored pods served': ({ observed }) =>
    observed.outages.flatMap(({ of, fromMs, toMs }) => {
      const podRequests = observed.podRequests.filter(({ startMs }) => startMs >= fromMs && startMs < toMs);
      const stored = podRequests.filter((ask) => ask.stored);
      const refused = count(stored, ({ outcome }) => outcome !== 'pod');
      const isBad = ({ outcome, tookMs }: (typeof podRequests)[number]) => outcome === 'failed' || tookMs > PATIENCE_MS;
      return [
        countIfAny(count(podRequests, isBad), `requests for pods failed or hung for want of ${of}`),
        // With no database, a replica has only the pods in its own cache.
        (of !== 'database' || refused === stored.length) &&
          countIfAny(refused, `stored pods refused for want of ${of}`),
      ];
    }),

  'nothing dropped': ({ observed: { podRequests }, terms: { graceful = false } }) => [
    graceful &&
      countIfAny(
        count(podRequests, ({ outcome }) => outcome !== 'pod'),
        'requests for pods failed or were degraded',
      ),
  ],

  'health true': ({ observed: { outages, health } }) => {
    const calm = health.filter(({ startMs, endMs }) =>
      outages.every(({ of, fromMs, toMs }) => of === 'capacity' || endMs < fromMs || startMs > toMs + RECOVERY_MS),
    );
    const alarms = count(calm, ({ ready }) => !ready);
    return [
      ...outages.flatMap((outage) => checkHealthDuring(outage, health)),
      alarms > calm.length * MAX_FALSE_ALARM_SHARE && `${alarms} answers of /readyz said not ready with nothing down`,
    ];
  },

  'overload shed': ({ observed: { flood } }) => {
    if (!flood) return [];
    const slowMs = Math.round(percentile(flood.refusalsMs, 0.99));
    return [
      flood.refusalsMs.length === 0 && 'nothing was refused',
      flood.servedPerSecond > flood.offeredPerSecond / 2 && 'over half were served, so the load was too light to tell',
      slowMs > MAX_REFUSAL_MS && `one refusal in a hundred took ${slowMs} ms or more`,
      countIfAny(flood.errors, 'requests were neither served nor refused'),
      flood.servedPerSecond < flood.bearablePerSecond * MIN_SERVED_SHARE &&
        `only ${flood.servedPerSecond} viewers a second were served, of a bearable ${flood.bearablePerSecond}`,
    ];
  },

  'cap held': ({ observed, terms: { maxQps = Infinity } }) => {
    const busiest = busiestSecond(observed.adServerCallsMs);
    return [busiest > maxQps * CAP_TOLERANCE && `the ad server got ${busiest} calls in a second, capped at ${maxQps}`];
  },

  'only poison set aside': ({ observed, reported: { deadLetters } }) => {
    const valid = deadLetters.filter(({ key }) => key !== POISON_KEY);
    const isUnlisted = (topic: string) => !deadLetters.some((each) => each.key === POISON_KEY && each.topic === topic);
    return [
      countIfAny(valid.length, `valid events became dead letters, such as a ${valid[0]?.topic}: ${valid[0]?.reason}`),
      countIfAny(count(observed.poisonedTopics, isUnlisted), 'poisoned topics have no dead letter'),
    ];
  },

  recovered: ({ observed }) => [observed.stillBroken ?? false],
} satisfies Record<string, Rule>;

export type RuleName = keyof typeof RULES;

export interface Violation {
  rule: RuleName;
  detail: string;
}

/** Applies every rule, and returns the violations. */
export function check(evidence: Evidence): Violation[] {
  return (Object.keys(RULES) as RuleName[]).flatMap((rule) =>
    RULES[rule](evidence).flatMap((detail) => (detail ? { rule, detail } : [])),
  );
}
