import { Seen } from './faults/evidence';
import { busiestSecond, check, RULES } from './faults/rules';

const ask = (fields = {}) => ({ startMs: 105_000, tookMs: 5, outcome: 'pod', stored: true, ...fields });
const sample = (startMs, fields = {}) => ({ startMs, endMs: startMs + 5, ready: true, overloaded: false, ...fields });
const flood = { bearablePerSecond: 100, offeredPerSecond: 300, servedPerSecond: 80, refusalsMs: [20], errors: 0 };

/** A run through an outage of Kafka in which every guarantee held. */
function soundRun() {
  const seen = new Seen();
  for (const names of Object.values(seen.acknowledged)) names.add('main/final');
  for (const paths of Object.values(seen.beacons)) paths.add('/t/a/impression').add('/t/b/impression');
  seen.pods.set('viewer', new Set(['pod']));
  seen.streams.push({ segments: new Map([[7, new Set(['0 ad.ts'])]]), owedAdMs: 4_000, adMs: 4_000 });
  seen.asks.push(ask());
  seen.bids.shown.add('auction');
  seen.bids.billed.push('auction');
  seen.adServerCallsMs.push(...Array.from({ length: 11 }, (_, at) => at));
  seen.outages.push({ of: 'kafka', fromMs: 100_000, toMs: 110_000 });
  seen.health.push(sample(0), sample(108_000, { ready: false }));
  seen.poisonedTopics.add('cue.detected');
  seen.flood = { ...flood };
  const reported = {
    breaks: new Map([['main/final', { announced: true, cuedOut: true, cuedIn: true }]]),
    events: { impression: 2, complete: 0 },
    deadLetters: [{ topic: 'cue.detected', key: 'poison', reason: 'not JSON' }],
  };
  return { seen, reported, terms: { maxQps: 10 }, ledger: reported.breaks.get('main/final'), outage: seen.outages[0] };
}

function rulesBrokenBy(change) {
  const run = soundRun();
  change(run);
  return check(run).map(({ rule }) => rule);
}

const BREACHES = [
  ['notices kept', 'a break that only its cue made', ({ ledger }) => (ledger.announced = false)],
  ['notices kept', 'a break that is not listed', ({ seen }) => seen.acknowledged.notices.add('main/other')],
  ['cues kept', 'a lost cue-out', ({ ledger }) => (ledger.cuedOut = false)],
  ['cues kept', 'a lost cue-in', ({ ledger }) => (ledger.cuedIn = false)],
  ['beacons kept', 'a lost beacon', ({ reported }) => reported.events.impression--],
  ['beacons kept', 'an event that the report lacks', ({ seen }) => seen.beacons.acknowledged.add('/t/a/pause')],
  ['counted once', 'an impression counted twice', ({ reported }) => reported.events.impression++],
  ['counted once', 'an event that nobody sent', ({ reported }) => reported.events.complete++],
  ['one pod each', 'a second pod', ({ seen }) => seen.pods.get('viewer').add('other')],
  ['one pod each', 'a viewer with no pod', ({ seen }) => seen.pods.set('unlucky', new Set())],
  ['one pod each', 'a run with no viewers', ({ seen }) => seen.pods.clear()],
  ['pods full', 'a short pod', ({ seen }) => seen.shortPods++],
  ['playlists kept', 'a changed segment', ({ seen }) => seen.streams[0].segments.get(7).add('0 other.ts')],
  ['playlists kept', 'a missing ad', ({ seen }) => (seen.streams[0].adMs = 2_000)],
  ['billed once', 'no notice', ({ seen }) => seen.bids.billed.pop()],
  ['billed once', 'a notice of an ad not shown', ({ seen }) => seen.bids.billed.push('other')],
  ['billed once', 'a repeated notice', ({ seen }) => seen.bids.billed.push('auction')],
  ['stored pods served', 'a degraded answer', ({ seen }) => seen.asks.push(ask({ outcome: 'degraded' }))],
  ['stored pods served', 'a 5xx', ({ seen }) => seen.asks.push(ask({ outcome: 'failed', stored: false }))],
  ['stored pods served', 'a hang', ({ seen }) => seen.asks.push(ask({ tookMs: 5_001 }))],
  [
    'stored pods served',
    'nothing served from the cache',
    ({ seen, outage }) => ([outage.of, seen.asks[0].outcome] = ['database', 'degraded']),
  ],
  [
    'nothing dropped',
    'a failure in a rolling restart',
    ({ seen, terms }) => (terms.graceful = seen.asks.push(ask({ startMs: 0, outcome: 'failed' })) > 0),
  ],
  ['health true', 'ready during an outage', ({ seen }) => seen.health.push(sample(107_000))],
  ['health true', 'silence during an outage', ({ seen }) => seen.health.pop()],
  ['health true', 'a false alarm', ({ seen }) => seen.health.push(sample(1_000, { ready: false }))],
  [
    'health true',
    'an overload that nobody reported',
    ({ seen, outage }) => ([outage.of, seen.health[1].ready] = ['capacity', true]),
  ],
  ['overload shed', 'no refusals', ({ seen }) => (seen.flood.refusalsMs = [])],
  ['overload shed', 'slow refusals', ({ seen }) => (seen.flood.refusalsMs = [20, 2_001])],
  ['overload shed', 'an error', ({ seen }) => seen.flood.errors++],
  ['overload shed', 'too light a load', ({ seen }) => (seen.flood.servedPerSecond = 151)],
  ['overload shed', 'a collapse', ({ seen }) => (seen.flood.servedPerSecond = 29)],
  ['cap held', 'more than a tenth over', ({ seen }) => seen.adServerCallsMs.push(999)],
  ['only poison set aside', 'a sound event', ({ reported }) => reported.deadLetters.push({ topic: 't', key: '7' })],
  ['only poison set aside', 'poison that vanished', ({ reported }) => reported.deadLetters.pop()],
  ['recovered', 'a part that stays broken', ({ seen }) => (seen.stillBroken = 'not ready')],
];

it.each(BREACHES)('"%s" alone fails for %s', (rule, _breach, change) => {
  expect(rulesBrokenBy(change)).toEqual([rule]);
});

it('has a breach for every rule', () => {
  expect(new Set(BREACHES.map(([rule]) => rule))).toEqual(new Set(Object.keys(RULES)));
});

it.each([
  ['a sound run', () => undefined],
  ['an unacknowledged beacon that was lost', ({ seen }) => seen.beacons.sent.add('/t/c/impression')],
  ['an unacknowledged beacon that was counted', ({ seen }) => seen.beacons.acknowledged.delete('/t/b/impression')],
  [
    'the refusal of a pod that was not stored',
    ({ seen }) => seen.asks.push(ask({ outcome: 'degraded', stored: false })),
  ],
  ['a failed request outside an outage', ({ seen }) => seen.asks.push(ask({ outcome: 'failed', startMs: 0 }))],
  ['a moment to notice an outage', ({ seen }) => seen.health.push(sample(101_000))],
  [
    'a miss of the cache with no database',
    ({ seen, outage }) => {
      outage.of = 'database';
      seen.asks.push(ask({ outcome: 'degraded' }));
    },
  ],
  [
    'a repeated billing notice where the terms allow it',
    ({ seen, terms }) => {
      terms.mayRepeatBilling = true;
      seen.bids.billed.push('auction');
    },
  ],
])('allows %s', (_name, change) => {
  expect(rulesBrokenBy(change)).toEqual([]);
});

it('finds a busy second that straddles two on the clock', () => {
  expect([[], [0, 1_000], [1_100, 0, 900, 950, 1_050]].map(busiestSecond)).toEqual([0, 1, 4]);
});
