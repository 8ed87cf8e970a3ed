import { Observations } from './faults/evidence';
import { busiestSecond, check, RULES } from './faults/rules';

const podRequest = (fields = {}) => ({ startMs: 105_000, tookMs: 5, outcome: 'pod', stored: true, ...fields });
const sample = (startMs, fields = {}) => ({ startMs, endMs: startMs + 5, ready: true, overloaded: false, ...fields });
const flood = { bearablePerSecond: 100, offeredPerSecond: 300, servedPerSecond: 80, refusalsMs: [20], errors: 0 };

/** Builds the evidence of a run through an outage of Kafka in which every guarantee held. */
function passingRun() {
  const observed = new Observations();
  for (const names of Object.values(observed.acknowledged)) names.add('main/final');
  for (const paths of Object.values(observed.beacons)) paths.add('/t/a/impression').add('/t/b/impression');
  observed.pods.set('viewer', new Set(['pod']));
  observed.streams.push({ segments: new Map([[7, new Set(['0 ad.ts'])]]), owedAdMs: 4_000, adMs: 4_000 });
  observed.podRequests.push(podRequest());
  observed.bids.shown.add('auction');
  observed.bids.billed.push('auction');
  observed.adServerCallsMs.push(...Array.from({ length: 11 }, (_, at) => at));
  observed.outages.push({ of: 'kafka', fromMs: 100_000, toMs: 110_000 });
  observed.health.push(sample(0), sample(108_000, { ready: false }));
  observed.poisonedTopics.add('cue.detected');
  observed.flood = { ...flood };
  const reported = {
    breaks: new Map([['main/final', { announced: true, cuedOut: true, cuedIn: true }]]),
    events: { impression: 2, complete: 0 },
    deadLetters: [{ topic: 'cue.detected', key: 'poison', reason: 'not JSON' }],
  };
  return {
    observed,
    reported,
    terms: { maxQps: 10 },
    reportedBreak: reported.breaks.get('main/final'),
    outage: observed.outages[0],
  };
}

function rulesBrokenBy(change) {
  const run = passingRun();
  change(run);
  return check(run).map(({ rule }) => rule);
}

const BREACHES = [
  ['announcements kept', 'a break that only its cue made', ({ reportedBreak }) => (reportedBreak.announced = false)],
  [
    'announcements kept',
    'a break that is not listed',
    ({ observed }) => observed.acknowledged.announcements.add('main/other'),
  ],
  ['cues kept', 'a lost cue-out', ({ reportedBreak }) => (reportedBreak.cuedOut = false)],
  ['cues kept', 'a lost cue-in', ({ reportedBreak }) => (reportedBreak.cuedIn = false)],
  ['beacons kept', 'a lost beacon', ({ reported }) => reported.events.impression--],
  ['beacons kept', 'an event that the report lacks', ({ observed }) => observed.beacons.acknowledged.add('/t/a/pause')],
  ['counted once', 'an impression counted twice', ({ reported }) => reported.events.impression++],
  ['counted once', 'an event that nobody sent', ({ reported }) => reported.events.complete++],
  ['one pod each', 'a second pod', ({ observed }) => observed.pods.get('viewer').add('other')],
  ['one pod each', 'a viewer with no pod', ({ observed }) => observed.pods.set('unlucky', new Set())],
  ['one pod each', 'a run with no viewers', ({ observed }) => observed.pods.clear()],
  ['pods full', 'a short pod', ({ observed }) => observed.shortPods++],
  ['playlists kept', 'a changed segment', ({ observed }) => observed.streams[0].segments.get(7).add('0 other.ts')],
  ['playlists kept', 'a missing ad', ({ observed }) => (observed.streams[0].adMs = 2_000)],
  ['billed once', 'a missing billing notice', ({ observed }) => observed.bids.billed.pop()],
  [
    'billed once',
    'a billing notice for an ad that was not shown',
    ({ observed }) => observed.bids.billed.push('other'),
  ],
  ['billed once', 'a repeated billing notice', ({ observed }) => observed.bids.billed.push('auction')],
  [
    'stored pods served',
    'a degraded answer',
    ({ observed }) => observed.podRequests.push(podRequest({ outcome: 'degraded' })),
  ],
  [
    'stored pods served',
    'a 5xx',
    ({ observed }) => observed.podRequests.push(podRequest({ outcome: 'failed', stored: false })),
  ],
  ['stored pods served', 'a hang', ({ observed }) => observed.podRequests.push(podRequest({ tookMs: 5_001 }))],
  [
    'stored pods served',
    'nothing served from the cache',
    ({ observed, outage }) => ([outage.of, observed.podRequests[0].outcome] = ['database', 'degraded']),
  ],
  [
    'nothing dropped',
    'a failure in a rolling restart',
    ({ observed, terms }) =>
      (terms.graceful = observed.podRequests.push(podRequest({ startMs: 0, outcome: 'failed' })) > 0),
  ],
  ['health true', 'ready during an outage', ({ observed }) => observed.health.push(sample(107_000))],
  ['health true', 'silence during an outage', ({ observed }) => observed.health.pop()],
  ['health true', 'a false alarm', ({ observed }) => observed.health.push(sample(1_000, { ready: false }))],
  [
    'health true',
    'an overload that nobody reported',
    ({ observed, outage }) => ([outage.of, observed.health[1].ready] = ['capacity', true]),
  ],
  ['overload shed', 'no refusals', ({ observed }) => (observed.flood.refusalsMs = [])],
  ['overload shed', 'slow refusals', ({ observed }) => (observed.flood.refusalsMs = [20, 2_001])],
  ['overload shed', 'an error', ({ observed }) => observed.flood.errors++],
  ['overload shed', 'too light a load', ({ observed }) => (observed.flood.servedPerSecond = 151)],
  ['overload shed', 'a collapse', ({ observed }) => (observed.flood.servedPerSecond = 29)],
  ['cap held', 'more than a tenth over', ({ observed }) => observed.adServerCallsMs.push(999)],
  [
    'only poison set aside',
    'a valid event that became a dead letter',
    ({ reported }) => reported.deadLetters.push({ topic: 't', key: '7' }),
  ],
  ['only poison set aside', 'poison that vanished', ({ reported }) => reported.deadLetters.pop()],
  ['recovered', 'a part that stays broken', ({ observed }) => (observed.stillBroken = 'not ready')],
];

it.each(BREACHES)('"%s" alone fails for %s', (rule, _breach, change) => {
  expect(rulesBrokenBy(change)).toEqual([rule]);
});

it('has a breach for every rule', () => {
  expect(new Set(BREACHES.map(([rule]) => rule))).toEqual(new Set(Object.keys(RULES)));
});

it.each([
  ['a run in which nothing went wrong', () => undefined],
  ['an unacknowledged beacon that was lost', ({ observed }) => observed.beacons.sent.add('/t/c/impression')],
  [
    'an unacknowledged beacon that was counted',
    ({ observed }) => observed.beacons.acknowledged.delete('/t/b/impression'),
  ],
  [
    'the refusal of a pod that was not stored',
    ({ observed }) => observed.podRequests.push(podRequest({ outcome: 'degraded', stored: false })),
  ],
  [
    'a failed request outside an outage',
    ({ observed }) => observed.podRequests.push(podRequest({ outcome: 'failed', startMs: 0 })),
  ],
  ['a short delay in detecting an outage', ({ observed }) => observed.health.push(sample(101_000))],
  [
    'a miss of the cache with no database',
    ({ observed, outage }) => {
      outage.of = 'database';
      observed.podRequests.push(podRequest({ outcome: 'degraded' }));
    },
  ],
  [
    'a repeated billing notice where the terms allow it',
    ({ observed, terms }) => {
      terms.mayRepeatBilling = true;
      observed.bids.billed.push('auction');
    },
  ],
])('allows %s', (_name, change) => {
  expect(rulesBrokenBy(change)).toEqual([]);
});

it.each([
  { name: 'no calls', timesMs: [], calls: 0 },
  { name: 'calls exactly a second apart', timesMs: [0, 1_000], calls: 1 },
  { name: 'calls on both sides of a whole second', timesMs: [1_100, 0, 900, 950, 1_050], calls: 4 },
])('finds the busiest second of $name', ({ timesMs, calls }) => {
  expect(busiestSecond(timesMs)).toBe(calls);
});
