import { epochDay } from '#basics/units';
import { BeaconSigner } from '#domain/beacons';
import { envelope } from '#domain/events';
import { DayPartitionManager } from '#platform/database';
import { SIGNING_KEY } from '../../../test/support/breakwater';
import { StoredBreak } from '../../../test/support/stored-pods';
import { eventually } from '../../../test/support/wait';
import { useTracking } from './harness';

const REPORTS = '/v1/networks/demo/reports';
const DIRECT = { sourceKind: 'adServer', sourceId: 'direct' };
const CAMPAIGN = { sourceKind: 'campaign', sourceId: 'spring', creativeId: 'blossom', priceMicros: 30_000 };

const tracking = useTracking();
const { newBreak, report, send, publish, recount } = tracking;

const get = (path, options) => tracking.product.request('GET', path, options);
const rows = async (query) => (await tracking.product.ok('GET', `${REPORTS}?${query}`)).rows;

function decisionMade({ channelId, breakKey }, fields = {}) {
  return envelope('decision.made', channelId, {
    ...{ channelId, breakKey, timing: 'prefetched', startedMs: Date.now(), viewers: 3, fullPods: 3 },
    ...{ requestedMs: 180_000, filledMs: 180_000, unfilledMs: {}, ads: [], sources: [], bids: [] },
    ...fields,
  });
}

describe("a break's report", () => {
  it('adds up decisions, each batch once however often it is delivered', async () => {
    const stored = await newBreak();
    const ahead = decisionMade(stored, {
      ads: [{ ...DIRECT, creativeId: 'a', count: 6 }],
      sources: [{ ...DIRECT, outcomes: { ok: 3 }, requests: 3, latencySumMs: 90 }],
    });
    const late = decisionMade(stored, {
      ...{ timing: 'justInTime', viewers: 1, fullPods: 0, requestedMs: 60_000, filledMs: 15_000 },
      unfilledMs: { demand_failed: 45_000 },
      sources: [{ ...DIRECT, outcomes: { timeout: 1 }, requests: 1, latencySumMs: 2_010 }],
    });
    await publish(ahead, late, ahead);
    await publish(late);
    expect(await report(stored)).toMatchObject({
      viewers: 4,
      decisions: { prefetched: 3, justInTime: 1 },
      prefetchedShare: 0.75,
      fillRate: 195 / 240,
      unfilledSeconds: 45,
      unfilledSecondsByReason: { demand_failed: 45 },
      revenueMicros: 0,
      sources: [
        {
          source: 'direct',
          adsDecided: 6,
          demand: { requests: 4, meanLatencyMs: 525, outcomes: { ok: 3, timeout: 1 } },
        },
      ],
    });
  });

  it('has a series of requests and impressions by the second', async () => {
    const stored = await newBreak();
    const { channelId, breakKey } = stored;
    const pod = await stored.pod([{}]);
    const second = Math.floor(Date.now() / 1000) - 60;
    const sources = [{ ...DIRECT, outcomes: {}, requests: 7, latencySumMs: 0 }];
    const served = (key, requests) =>
      envelope('pods.served', 1, { counts: [{ channelId, breakKey: key, second: second + 5, requests }] });
    const repeated = served(breakKey, 10);
    const beacon = envelope('beacon.received', 1, { subject: { kind: 'slot', ...pod, slot: 0 }, event: 'impression' });
    await publish(
      decisionMade(stored, { startedMs: second * 1000 + 999, sources }),
      ...[repeated, repeated, served(breakKey, 2), served('preroll', 99)],
      { ...beacon, timeMs: (second + 5) * 1000 },
    );
    const time = (offset) => new Date((second + offset) * 1000).toISOString();
    expect((await get(`${stored.reportPath}/series`)).json.points).toEqual([
      { time: time(0), upstreamRequests: 7, viewerRequests: 0, impressions: 0 },
      { time: time(5), upstreamRequests: 0, viewerRequests: 12, impressions: 1 },
    ]);
  });

  it('never adds up two currencies', async () => {
    const stored = await newBreak({ currency: 'EUR' });
    for (const [currency, priceMicros] of Object.entries({ JPY: 3_000_000, EUR: 18_000 })) {
      await send((await stored.pod([{ priceMicros }], { currency })).path(0, 'impression'));
    }
    expect(await report(stored)).toMatchObject({
      currency: 'EUR',
      revenueMicros: 18_000,
      ecpm: 18,
      events: { impression: 2 },
      revenueMicrosByCurrency: { EUR: 18_000, JPY: 3_000_000 },
    });
    expect(await rows(`channel=${stored.assetKey}`)).toMatchObject([
      { currency: 'EUR', revenueMicros: 18_000 },
      { currency: 'JPY', revenueMicros: 3_000_000 },
    ]);
  });

  it('is refused without a key, and is not found for an unknown break', async () => {
    const { reportPath } = await newBreak();
    expect((await get(reportPath, { key: null })).status).toBe(401);
    const { status, json } = await get(reportPath.replace('/one/', '/nine/'));
    expect(status).toBe(404);
    expect(json.error.message).toContain('no break nine');
  });
});

describe("a network's report", () => {
  let first, channel;

  beforeAll(async () => {
    first = await newBreak();
    channel = `channel=${first.assetKey}`;
    const second = await StoredBreak.create(tracking.database, first.assetKey, 'two');
    const [a, b] = await first.pods(2, [CAMPAIGN, { creativeId: '=HYPERLINK("x"),;@1' }]);
    const c = await second.pod([CAMPAIGN]);
    await send(a.path(0, 'impression'), a.path(1, 'impression'), b.path(0, 'impression'), c.path(0, 'impression'));
    await send(a.path(0, 'complete'), `/t/${b.token(1)}/error?code=402`);
    await publish(
      decisionMade(first, { viewers: 2 }),
      decisionMade(second, { viewers: 1 }),
      decisionMade({ ...first, breakKey: 'preroll' }, { viewers: 10 }),
    );
  });

  it.each([
    ['', [{ viewers: 13, revenueMicros: 110_000, ecpm: 27.5, events: { impression: 4 }, errors: { 402: 1 } }]],
    [
      'groupBy=break',
      [
        { break: 'one', viewers: 2, revenueMicros: 80_000 },
        { break: 'two', viewers: 1, revenueMicros: 30_000 },
      ],
    ],
    [
      'groupBy=inventory',
      [
        { inventory: 'live', viewers: 3 },
        { inventory: 'onDemand', viewers: 10 },
      ],
    ],
    ['groupBy=campaign', [{ campaign: 'spring', revenueMicros: 90_000, events: { impression: 3, complete: 1 } }]],
    [
      'groupBy=Source,%20creative&break=one',
      [
        { sourceKind: 'adServer', source: 'direct', revenueMicros: 20_000, errors: { 402: 1 } },
        { sourceKind: 'campaign', source: 'spring', creative: 'blossom', revenueMicros: 60_000 },
      ],
    ],
    ['campaign=direct', []],
    ["creative=' OR ''='", []],
    ['from=2020-01-01&to=2020-02-01', []],
  ])('answers ?%s', async (query, expected) => {
    expect(await rows(`${channel}&${query}`)).toMatchObject(expected);
  });

  it('leaves out the audience where it cannot be split, and other networks altogether', async () => {
    expect((await rows(`${channel}&groupBy=creative`))[0]).not.toHaveProperty('viewers');
    expect((await get(`/v1/networks/other/reports?${channel}`)).json.rows).toEqual([]);
  });

  it('comes in pages', async () => {
    const page = async (token) => (await get(`${REPORTS}?${channel}&groupBy=break&pageSize=1&pageToken=${token}`)).json;
    const one = await page('');
    const two = await page(one.nextPageToken);
    expect(one.rows).toMatchObject([{ break: 'one' }]);
    expect(two.rows).toMatchObject([{ break: 'two' }]);
    expect(two.nextPageToken).toBeUndefined();
  });

  it('cuts time at the quarter of an hour, in any time zone', async () => {
    const stored = await newBreak();
    const yesterday = new Date(Date.now() - 86_400_000).toISOString().slice(0, 10);
    const at = (time, viewers) => ({
      ...decisionMade(stored, { viewers }),
      timeMs: Date.parse(`${yesterday}T${time}Z`),
    });
    await publish(at('10:14:59', 1), at('10:15:00', 2), at('11:00:00', 4));
    const inChannel = (query) => rows(`channel=${stored.assetKey}&${query}`);
    expect(await inChannel(`from=${yesterday}T16:00:00+05:45&to=${yesterday}T11:00:00Z`)).toMatchObject([
      { viewers: 2 },
    ]);
    expect(await inChannel('groupBy=day,hour')).toMatchObject([
      { day: yesterday, hour: `${yesterday}T10:00:00Z`, viewers: 3 },
      { day: yesterday, hour: `${yesterday}T11:00:00Z`, viewers: 4 },
    ]);
  });

  it('is written as CSV in which a spreadsheet finds no formula', async () => {
    const { text, headers } = await get(`${REPORTS}?${channel}&groupBy=source,creative`, {
      headers: { accept: 'text/csv' },
    });
    const lines = text.split('\r\n');
    expect(headers.get('content-type')).toBe('text/csv; charset=utf-8');
    expect(lines).toEqual([
      expect.stringMatching(/^sourceKind,source,creative,currency,adsDecided,revenueMicros,ecpm,impression,start,/),
      expect.stringMatching(/^adServer,direct,"'=HYPERLINK\(""x""\),;'@1",USD,0,20000,20,1,0,.*,402=1,/),
      expect.stringMatching(/^campaign,spring,blossom,USD,0,90000,30,3,0,/),
      '',
    ]);
    expect((await get(`${REPORTS}?${channel}&format=CSV`)).text).toMatch(/^currency,viewers,.*\r\nUSD,13,13,0,1,/);
  });

  it.each([
    ['groupBy=colour', 'groupBy[0]: must list some of'],
    ['from=18/05/2030', 'from: must be a date'],
    ['from=2030-05-18T15:00:00', 'from: must be a date'],
    ['from=2030-02-30', 'from: must be a date'],
    ['from=2030-05-18&to=2030-05-17', 'from: must be earlier'],
    ['from=2020-01-01&to=2030-01-01', 'at most 400 days'],
    ['chanel=a', 'chanel: is not a known field'],
  ])('refuses ?%s', async (query, message) => {
    const { status, json } = await get(`${REPORTS}?${query}`);
    expect(status).toBe(400);
    expect(json.error.message).toContain(message);
  });

  it("earns from a supply partner's sale when it is booked, once, and not from its beacons", async () => {
    const { channelId, assetKey } = await newBreak();
    const sale = { ...CAMPAIGN, saleId: 'sale-1', network: 'demo', channelId, currency: 'USD' };
    const token = new BeaconSigner(SIGNING_KEY).sign(
      { kind: 'sale', ...sale, day: epochDay(Date.now()) },
      Date.now() + 60_000,
    );
    const inChannel = () => rows(`channel=${assetKey}&groupBy=inventory,campaign`);
    await send(`/t/${token}/impression`, `/t/${token}/impression`, `/t/${token}/start`);
    expect(await inChannel()).toMatchObject([{ revenueMicros: 0, events: { impression: 0, rendered: 1, start: 1 } }]);

    const booked = envelope('sale.booked', 1, { sales: [{ ...sale, durationMs: 15_000, timeMs: Date.now() }] });
    await publish(booked);
    await publish(booked);
    expect(await inChannel()).toMatchObject([
      { inventory: 'supply', campaign: 'spring', revenueMicros: 30_000, events: { impression: 1, start: 1 } },
    ]);
    expect(await recount({ assetKey })).toEqual({ events: 3, differences: [] });
  });

  it('keeps 2,000 creatives for a source in a break, and the rest as one', async () => {
    const stored = await newBreak();
    const ids = ['\0\ud800', 'x'.repeat(5_000), ...Array.from({ length: 2_098 }, (_, index) => `c${index}`)];
    await publish(decisionMade(stored, { ads: ids.map((creativeId) => ({ ...DIRECT, creativeId, count: 1 })) }));
    const all = await rows(`channel=${stored.assetKey}&groupBy=creative&pageSize=5000`);
    expect(all).toHaveLength(2_001);
    expect(all.find(({ creative }) => creative === '(other)').adsDecided).toBe(100);
  });
});

describe('the rollups', () => {
  it('take a beacon while another replica holds the same rows', async () => {
    const stored = await newBreak();
    const [early, late] = await stored.pods(2, [{}]);
    await send(early.path(0, 'impression'));
    await tracking.database.sqlTransaction(async (replica) => {
      const shards = await replica.query('SELECT DISTINCT shard FROM report_counts');
      for (const { shard } of shards)
        await replica.query("SELECT pg_advisory_xact_lock(hashtext('rollup shards'), $1)", [shard]);
      await replica.query('SELECT FROM report_counts FOR UPDATE');
      await send(late.path(0, 'impression'));
    });
    expect((await report(stored)).events.impression).toBe(2);
  });
});

describe('expiry', () => {
  it('drops raw events after their retention, and keeps their reports', async () => {
    const { database, product } = tracking;
    const { channelId, assetKey } = await newBreak();
    const sale = { ...CAMPAIGN, network: 'demo', channelId, currency: 'USD', durationMs: 15_000 };
    const sales = [40, 30].map((age) => ({ ...sale, saleId: `old-${age}`, timeMs: Date.now() - age * 86_400_000 }));
    for (const { timeMs } of sales)
      await new DayPartitionManager(database).ensure('raw_events', epochDay(timeMs), epochDay(timeMs));
    await publish(envelope('sale.booked', 1, { sales }));
    // A slow page of a recount ends after its first day.
    await eventually(async () => expect(await recount({ assetKey })).toEqual({ events: 2, differences: [] }));

    await product.processOf('tracking').kill('SIGTERM');
    await product.processOf('tracking').start();
    // Polling the catalogue takes no lock. A recount would, and retention leaves a busy table until its next run.
    const oldest = `raw_events_d${epochDay(sales[0].timeMs)}`;
    await eventually(async () =>
      expect(await database.query('SELECT FROM pg_class WHERE relname = $1', [oldest])).toEqual([]),
    );
    await eventually(async () => expect(await recount({ assetKey })).toEqual({ events: 1, differences: [] }));
    const from = new Date(sales[0].timeMs).toISOString();
    expect(await rows(`channel=${assetKey}&from=${from}`)).toMatchObject([{ revenueMicros: 60_000 }]);
  });
});
