import { setTimeout as sleep } from 'node:timers/promises';
import { judgeRehearsal, playRush, readBeacons, readFilledMs, renderHtmlReport } from '../src';
import { PartnerLoad } from '../src/demand/partner-load';
import { CallLog } from '../src/rehearsal/call-log';

const ad = (seconds, token = 'a') =>
  `<Ad><Impression><![CDATA[http://ads.example/track?event=impression]]></Impression>` +
  `<Impression><![CDATA[http://bw.example/t/${token}/impression]]></Impression><Duration>00:00:${seconds}</Duration>` +
  ['complete', 'pause', 'midpoint'].map((event) => `<![CDATA[http://bw.example/t/${token}/${event}]]>`).join('') +
  '</Ad>';
const vast = (...ads) => `<VAST>${ads.join('')}</VAST>`;
const answer = (body, status = 200) => ({ status, head: '', body });
const RUSH = { rushMs: 20, breakMs: 30_000, patienceMs: 60_000 };

describe('reading a pod', () => {
  it('adds up the ads, and finds none in a document that was cut short', () => {
    expect(readFilledMs(vast(ad('10'), ad('04.500')))).toBe(14_500);
    expect(readFilledMs(vast(ad('30')).slice(0, -3))).toBe(0);
  });

  it("times Breakwater's beacons, and ignores the advertiser's trackers and the pause beacon", () => {
    expect(readBeacons(vast(ad('10', 'a'), ad('04', 'b'))).map(({ offsetMs, path }) => `${offsetMs} ${path}`)).toEqual([
      '0 /t/a/impression',
      '5000 /t/a/midpoint',
      '10000 /t/a/complete',
      '10000 /t/b/impression',
      '12000 /t/b/midpoint',
      '14000 /t/b/complete',
    ]);
  });
});

describe('a rush', () => {
  it('tells full pods from short, empty and failed ones', async () => {
    const answers = [vast(ad('30')), vast(ad('29.600')), vast(ad('29')), vast()].map((body) => answer(body));
    answers.push(answer(vast(ad('30')), 503), answer('ECONNRESET', 0));
    expect(await playRush({ ...RUSH, viewers: 6 }, async (viewer) => answers[viewer])).toMatchObject({
      pods: { full: 2, partial: 1, empty: 1, late: 0, failed: 2 },
      fullShare: 1 / 3,
      failures: { 'HTTP 503': 1, ECONNRESET: 1 },
    });
  });

  it('does not count a full pod that comes too late', async () => {
    const rush = await playRush({ ...RUSH, viewers: 2, patienceMs: 10 }, () => sleep(30, answer(vast(ad('30')))));
    expect(rush).toMatchObject({ fullShare: 0, pods: { late: 2 } });
  });

  it('sends every request even when none has been answered', async () => {
    const waiting = [];
    const rush = await playRush({ ...RUSH, viewers: 50 }, () => {
      const answered = new Promise((resolve) => waiting.push(resolve));
      if (waiting.length === 50) for (const resolve of waiting) resolve(answer(vast(ad('30'))));
      return answered;
    });
    expect(rush.pods.full).toBe(50);
  });

  it('counts a wait from when the request was due, so a stalled generator hides nothing', async () => {
    const rush = await playRush({ ...RUSH, viewers: 20 }, async (viewer) => {
      if (viewer === 0) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 120);
      return answer(vast());
    });
    expect(rush.latencyCurve[0].ms).toBeGreaterThanOrEqual(100);
    expect(rush.generatorLagMs).toBeGreaterThanOrEqual(100);
  });
});

describe('a simulated partner', () => {
  const behaviour = { capacity: 100, latencyMs: 40, failureRate: 0.25 };

  it('answers at its latency while within its capacity', () => {
    const load = new PartnerLoad(behaviour);
    const results = Array.from({ length: 500 }, (_, index) => load.scheduleReply(index * 10, () => 0.5));
    expect(results).toEqual(results.map(() => ({ outcome: 'answered', delayMs: 40 })));
  });

  it('queues a second of work, refuses the rest, and recovers', () => {
    const load = new PartnerLoad(behaviour);
    const burst = Array.from({ length: 150 }, () => load.scheduleReply(0, () => 0.5));
    expect(burst[99]).toEqual({ outcome: 'answered', delayMs: 1_030 });
    expect(burst.filter(({ outcome }) => outcome === 'refused')).toHaveLength(50);
    expect(load.scheduleReply(1_000, () => 0.2)).toEqual({ outcome: 'failed', delayMs: 34 });
  });

  it('sums its calls by the second, counted from the cue', () => {
    const log = new CallLog();
    for (const timeMs of [8_100, 9_000, 9_500, 9_999]) log.add('answered', timeMs);
    log.add('refused', 10_000);
    expect(log.summarize(10_000, 2_000)).toMatchObject({
      calls: 5,
      refused: 1,
      duringRush: 1,
      busiestSecond: 3,
      windowMeanPerSecond: 2,
      seconds: [-2, -1, 0].map((second) => ({ second })),
    });
  });
});

describe('the verdict', () => {
  const demand = { capacity: 10, latencyMs: 0, failureRate: 0 };
  const plan = { ...RUSH, viewers: 1, joining: 0, leaving: 0, noticeMs: 1_000, demand, bidders: 0, beacons: true };

  async function outcomeOf({ fullShare = 1, counted = 3, sent = 18, url = undefined }) {
    const withNotice = {
      ...(await playRush(plan, async () => answer(vast()))),
      fullShare,
      adServer: new CallLog().summarize(0, 1_000),
      beacons: { sent, acknowledged: 18, impressionsAcknowledged: 3 },
      reported: { decisions: { prefetched: 1, justInTime: 0 }, impressions: counted },
    };
    return judgeRehearsal({ withNotice }, { plan, url, minFullShare: 0.999, finishTime: '2030-01-01T00:00:00Z' });
  }

  it.each([
    { name: 'passes at the target', given: { fullShare: 0.999 }, faults: [] },
    { name: 'fails just under the target', given: { fullShare: 0.99899 }, faults: [/99\.89% got a full pod/] },
    { name: 'fails on a lost impression', given: { counted: 2 }, faults: [/3 .* acknowledged, but 2 counted/] },
    { name: 'fails on an impression that was counted twice', given: { counted: 4 }, faults: [/but 4 counted/] },
    { name: 'allows an extra impression whose acknowledgement was lost', given: { counted: 4, sent: 19 }, faults: [] },
  ])('$name', async ({ given, faults }) => {
    expect(await outcomeOf(given)).toMatchObject({
      passed: faults.length === 0,
      faults: faults.map((fault) => expect.stringMatching(fault)),
    });
  });

  it('draws a run in which nothing happened, and escapes the address', async () => {
    const html = renderHtmlReport(await outcomeOf({ url: 'http://bw.example/<script>' }));
    expect(html.match(/<svg/g)).toHaveLength(3);
    expect(html).toContain('ad server was never called');
    expect(html).not.toMatch(/NaN|Infinity|undefined|<script>/);
  });
});
