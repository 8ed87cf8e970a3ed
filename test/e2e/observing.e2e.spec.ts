import { Kafka, logLevel } from 'kafkajs';
import { readFileSync } from 'node:fs';
import { Client } from 'pg';
import { parse } from 'yaml';
import { Contract, operationsOf } from '../openapi';
import { adsIn, beaconOf, vastOf } from '../support/ads';
import { SERVICES, startBreakwater } from '../support/breakwater';
import { gatewayRoutes } from '../support/gateway';
import { describeWithKafka, testKafkaBrokers } from '../support/kafka';
import { freePort, startPartner } from '../support/loopback';
import { preloading, projectPath } from '../support/project';
import { cueOf, TestChannel } from '../support/test-channel';
import { eventually } from '../support/wait';
import { spansIn } from './otlp';

const REPORT_TRACING = preloading(projectPath('test/e2e/report-tracing.cjs'));

const read = (name) => readFileSync(projectPath(name), 'utf8');
const newKafka = () =>
  new Kafka({ brokers: testKafkaBrokers(), logLevel: logLevel.NOTHING, connectionTimeout: 30_000 });
const routeNames = async (api) => operationsOf(await api.ok('GET', '/openapi.json')).map(({ name }) => name);

let partner, alone;
beforeAll(async () => {
  partner = await startPartner();
  partner.on('/bid', ({ body }) => {
    const { id, imp } = JSON.parse(body);
    return { id, seatbid: [{ bid: [{ id: '1', impid: imp[0].id, price: 9, adm: vastOf({ id: 'bid' }) }] }] };
  });
  alone = await startBreakwater({ env: REPORT_TRACING });
});
afterAll(() => Promise.all([alone.stop(), partner.close()]));

async function airBreak(api, adBreakId) {
  const bidders = [{ id: 'dsp', url: `${partner.url}/bid`, timeout: '10s' }];
  const channel = await TestChannel.create(api, { bidders, prefetch: { lead: '3s', margin: '1s' } });
  const [viewer] = await channel.openSessions(3);
  await channel.announce(adBreakId, 3_500);
  await channel.untilDecided(adBreakId, 3);
  await channel.cue(cueOf(30));
  await channel.untilState(adBreakId, 'COMPLETE');
  await api.ok('GET', beaconOf(adsIn(await channel.vast(viewer, adBreakId))[0], 'impression'));
  await eventually(async () => expect((await channel.report(adBreakId)).events.impression).toBe(1));
  return { channel, viewer };
}

describe('metrics', () => {
  const scrape = async () => (await alone.request('GET', '/metrics')).text;
  let text, channel, viewer;
  beforeAll(async () => {
    ({ channel, viewer } = await airBreak(alone, 'measured'));
    await alone.request('GET', '/v1/whoami', { key: null });
    await alone.request('POST', `${channel.path}/cues`, { body: { scte35: '/DAR' } });
    text = await scrape();
  });

  it('follow a break, and name no viewer, break or channel', async () => {
    // A counter moves after the commit that the report shows, and a scrape does not wait long for a health check.
    await eventually(async () =>
      expect((text = await scrape()).split('\n')).toEqual(
        expect.arrayContaining([
          'breakwater_decisions_total{timing="prefetched"} 3',
          'breakwater_prefetch_issued_total 3',
          'breakwater_requested_seconds_total 90',
          'breakwater_filled_seconds_total 45',
          'breakwater_source_calls_total{kind="bidder",source="dsp",outcome="ok"} 3',
          'breakwater_impressions_total 1',
          'breakwater_http_errors_total{code="401"} 1',
          'breakwater_ready{check="database"} 1',
          'breakwater_dead_letters 0',
        ]),
      ),
    );
    expect([viewer, channel.assetKey, 'measured'].filter((name) => text.includes(name))).toEqual([]);
  });

  it('show how many viewers an open prefetch window has yet to reach', async () => {
    const slow = await TestChannel.create(alone, { prefetch: { lead: '1h' } });
    await slow.openSessions(20);
    await slow.announce('slow', 3_000_000);
    await eventually(async () => expect(await scrape()).toMatch(/^breakwater_prefetch_remaining_viewers (19|20)$/m));
  });

  it('include all that the guide and the alert rules name, with their labels', () => {
    const rules = parse(read('deploy/alerts.yml')).groups.flatMap((group) => group.rules);
    const namesIn = (source) => source.match(/\b(breakwater|nodejs)_\w+/g) ?? [];
    const names = [read('docs/operating/monitoring.md'), ...rules.map(({ expr }) => expr)].flatMap(namesIn);
    expect(names.length).toBeGreaterThan(25);
    expect(names.filter((name) => !text.includes(`# TYPE ${name.replace(/_bucket$/, '')} `))).toEqual([]);

    // Lag has samples only over Kafka, and empty pods only after a fault.
    const sampled = rules.filter(({ expr }) => !/consumer_lag|degraded_answers|^up/.test(expr));
    const unknown = sampled.flatMap(({ alert, expr }) => {
      const samples = text
        .split('\n')
        .filter((line) => line.startsWith(namesIn(expr)[0]))
        .join();
      const labels = [...expr.matchAll(/by \(([^)]+)\)|\{(\w+)=/g)].flatMap(([, list, one]) =>
        (list ?? one).split(', '),
      );
      return labels
        .filter((label) => label !== 'job' && !samples.includes(`${label}="`))
        .map((label) => [alert, label]);
    });
    expect(unknown).toEqual([]);
  });
});

describe('tracing', () => {
  it('is not loaded unless it is asked for', () => {
    expect(alone.output).toContain('tracing is not loaded');
  });

  it('holds nothing up when the collector is down', async () => {
    const env = { OTEL_EXPORTER_OTLP_ENDPOINT: `http://127.0.0.1:${await freePort()}`, ...REPORT_TRACING };
    const traced = await startBreakwater({ env });
    try {
      await airBreak(traced, 'unheard');
      expect(await traced.processOf('breaks').kill('SIGTERM')).toBe(0);
      expect(traced.output).toContain('tracing is loaded');
    } finally {
      await traced.stop();
    }
  });
});

describeWithKafka('a cluster', () => {
  let cluster, admin;
  beforeAll(async () => {
    cluster = await startBreakwater({ mode: 'cluster', env: { OTEL_EXPORTER_OTLP_ENDPOINT: `${partner.url}/otlp/` } });
    admin = newKafka().admin();
  });
  afterAll(() => Promise.all([cluster.stop(), admin.disconnect()]));

  it('serves the whole API document through the gateway', async () => {
    expect((await routeNames(cluster)).sort()).toEqual((await routeNames(alone)).sort());
  });

  it('has each route sent by nginx to the service that declares it', async () => {
    const client = new Client(cluster.databaseUrl);
    await client.connect();
    const { rows } = await client.query('SELECT service, routes FROM service_routes').finally(() => client.end());
    const pathsOf = Object.fromEntries(rows.map(({ service, routes }) => [service, JSON.parse(routes).paths]));
    expect(Object.keys(pathsOf).sort()).toEqual(SERVICES.toSorted());
    const serviceFor = gatewayRoutes();
    const lost = Object.values(pathsOf)
      .flatMap((paths) => operationsOf({ paths }))
      .filter(({ path, method }) => !pathsOf[serviceFor(path.replace(/\{\w+\}/g, '1'))][path]?.[method.toLowerCase()]);
    expect(lost.map(({ name }) => name)).toEqual([]);
  });

  describe('after a break', () => {
    let viewer;
    beforeAll(async () => ({ viewer } = await airBreak(cluster, 'traced')));

    const spans = () => partner.calls('/otlp/v1/traces').flatMap(({ body }) => spansIn(body));
    const label = (span) => span && `${span.service.replace('breakwater-', '')}: ${span.name}`;

    it('has one trace for it, from the announcement to the impression', async () => {
      const announcement = 'breaks: POST /v1/adBreak/networks/:network/assets/:assetKey/adBreaks';
      await eventually(() => {
        const all = spans();
        const byId = new Map(all.map((span) => [span.id, span]));
        const root = all.find(({ attributes }) => attributes['breakwater.ad_break_id'] === 'traced');
        const trace = all.filter(({ traceId }) => traceId === root.traceId);
        expect(trace.filter(({ parentId }) => !byId.has(parentId))).toEqual([root]);
        expect(trace.map((span) => [label(byId.get(span.parentId)), label(span)])).toEqual(
          expect.arrayContaining([
            ['breaks: break', announcement],
            [announcement, 'decisioning: process break.changed (decisioning)'],
            ['decisioning: prefetch pacer', 'breaks: process window.opened (breaks)'],
            ['decisioning: prefetch pacer', 'decisioning: process prefetch.due (decisioning)'],
            [
              'decisioning: process prefetch.due (decisioning)',
              'exchange: process auction.requested (exchange-auctions)',
            ],
            [
              'exchange: process auction.requested (exchange-auctions)',
              'decisioning: process auction.completed (decisioning)',
            ],
            ['decisioning: process prefetch.due (decisioning)', 'tracking: process decision.made (tracking)'],
            ['breaks: break', 'breaks: process cue.detected (breaks)'],
            ['breaks: break', 'tracking: process beacon.received (tracking)'],
            ['tracking: process beacon.received (tracking)', 'breaks: process impression.counted (breaks)'],
          ]),
        );
        const [link] = trace.find(({ name }) => name.includes('cue.detected')).links;
        expect(label(byId.get(byId.get(link).parentId))).toBe(
          'cues: POST /v1/networks/:network/channels/:assetKey/cues',
        );
      });
      expect(partner.calls('/otlp').filter(({ body }) => body.includes(viewer))).toEqual([]);
    });

    it('reports the lag of each consumer', async () => {
      // A scrape does not wait long for the broker, so the first may come without it.
      await eventually(async () => {
        const { text } = await cluster.request('GET', `${cluster.processOf('decisioning').url}/metrics`);
        expect(text).toMatch(/^breakwater_consumer_lag\{topic="prefetch.due",group="decisioning"\} \d+$/m);
      });
    });

    it('has made its topics as the events page says', async () => {
      const settings = async (topic) => {
        const resource = { type: 2, name: cluster.kafkaPrefix + topic };
        const [{ configEntries }] = (await admin.describeConfigs({ resources: [resource] })).resources;
        return Object.fromEntries(configEntries.map(({ configName, configValue }) => [configName, configValue]));
      };
      const usual = {
        'compression.type': 'uncompressed',
        'max.message.bytes': '8388608',
        'retention.ms': '259200000',
        'segment.ms': '3600000',
      };
      expect(await settings('auction.requested')).toMatchObject({ ...usual, 'retention.ms': '3600000' });
      expect(await settings('beacon.received')).toMatchObject(usual);
      expect(await settings('dead-letters')).toMatchObject({ ...usual, 'max.message.bytes': '8454144' });
    });

    it('has published records that another program can read by the served schemas', async () => {
      const schemas = await cluster.ok('GET', '/event-schemas.json');
      const topics = ['break.changed', 'cue.detected', 'auction.completed', 'decision.made', 'impression.counted'];
      const consumer = newKafka().consumer({ groupId: `${cluster.kafkaPrefix}outsider`, maxWaitTimeInMs: 100 });
      const records = [];
      try {
        await consumer.subscribe({ topics: topics.map((topic) => cluster.kafkaPrefix + topic), fromBeginning: true });
        await consumer.run({ eachMessage: async ({ message }) => void records.push(JSON.parse(message.value)) });
        await eventually(() => expect(new Set(records.map(({ type }) => type))).toEqual(new Set(topics)));
      } finally {
        await consumer.disconnect();
      }
      const contract = new Contract({});
      expect(records.flatMap((record) => contract.faultsOf(schemas[record.type], record))).toEqual([]);
    });
  });
});
