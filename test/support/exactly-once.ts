import { Kafka, logLevel } from 'kafkajs';
import { deepStrictEqual } from 'node:assert';
import { hash } from 'node:crypto';
import type { BeaconEvent } from '#domain/beacons';
import type { Envelope } from '#domain/events';
import type { Database } from '#platform/database';
import { httpRequest, runLoad } from '../../bench/support/load';
import { startBreakwater } from './breakwater';
import { deleteKafkaPrefix, testKafkaBrokers, uniqueKafkaPrefix } from './kafka';
import { openDatabaseOf, StoredBreak } from './stored-pods';
import { eventually } from './wait';

/** The events of an ad that plays to its end, in order. */
export const FUNNEL: BeaconEvent[] = ['impression', 'start', 'firstQuartile', 'midpoint', 'thirdQuartile', 'complete'];

const PRICES_MICROS = [21_001, 13_337, 7_919];
const DUPLICATE_SHARE = 0.2;
const PATIENCE_MS = 180_000;

interface Counts {
  events: Record<string, number>;
  revenueMicros: number;
  /** Impressions in `impression.counted` events, on which bidders are billed. */
  announced: number;
}

export interface ExactlyOnceResult {
  truth: Counts;
  counted: Counts;
  recountDifferences: number;
  acknowledged: number;
  /** How many times a request was sent again because the kill left it unanswered. */
  retries: number;
}

/** Returns the items in an order that looks random but is the same in every run. */
function shuffled<Item>(items: Item[], seed: string): Item[] {
  return items
    .map((item, index) => ({ item, rank: hash('md5', `${seed}${index}`, 'buffer').readUInt32BE() }))
    .sort((a, b) => a.rank - b.rank)
    .map(({ item }) => item);
}

/**
 * Starts copying each `impression.counted` event that is committed. Returns a function that reads their impressions.
 */
export async function watchImpressions(database: Database) {
  await database.query(`
    CREATE TABLE announced (record text);
    CREATE FUNCTION announce() RETURNS trigger LANGUAGE plpgsql
      AS 'BEGIN INSERT INTO announced VALUES (NEW.record); RETURN NULL; END';
    CREATE TRIGGER announce AFTER INSERT ON outbox
      FOR EACH ROW WHEN (NEW.topic = 'impression.counted') EXECUTE FUNCTION announce()`);
  return async () => {
    const rows = await database.query<{ record: string }>('SELECT record FROM announced');
    return rows.flatMap(({ record }) => (JSON.parse(record) as Envelope<'impression.counted'>).data.impressions);
  };
}

/**
 * Stores pods and returns their beacons with the true totals. Viewers leave at every point of the pod, so that no two
 * totals are alike.
 */
async function planBeacons(stored: StoredBreak, distinct: number): Promise<{ paths: string[]; truth: Counts }> {
  const perPod = PRICES_MICROS.length * FUNNEL.length;
  const ads = PRICES_MICROS.map((priceMicros) => ({ priceMicros }));
  const pods = await stored.pods(Math.ceil((2 * distinct) / perPod) + perPod, ads);
  const beacons = pods
    .flatMap((pod, viewer) =>
      ads
        .flatMap(({ priceMicros }, slot) => FUNNEL.map((event) => ({ pod, slot, event, priceMicros })))
        .slice(0, 1 + (viewer % perPod)),
    )
    .slice(0, distinct);
  const only = (wanted: BeaconEvent) => beacons.filter(({ event }) => event === wanted);
  return {
    paths: beacons.map(({ pod, slot, event }) => pod.path(slot, event)),
    truth: {
      events: Object.fromEntries(FUNNEL.map((event) => [event, only(event).length])),
      revenueMicros: only('impression').reduce((sum, { priceMicros }) => sum + priceMicros, 0),
      announced: only('impression').length,
    },
  };
}

/**
 * Waits until every beacon is consumed. It checks offsets, since the totals could look right with a redelivery to come.
 */
async function allHandled(prefix: string): Promise<void> {
  const topic = `${prefix}beacon.received`;
  const admin = new Kafka({ brokers: testKafkaBrokers(), logLevel: logLevel.NOTHING }).admin();
  const byPartition = (offsets: { partition: number; offset: string }[] = []) =>
    new Map(offsets.map(({ partition, offset }) => [partition, offset]));
  await admin.connect();
  try {
    await eventually(async () => {
      const [handled] = await admin.fetchOffsets({ groupId: `${prefix}tracking.beacon.received`, topics: [topic] });
      deepStrictEqual(byPartition(handled?.partitions), byPartition(await admin.fetchTopicOffsets(topic)));
    }, PATIENCE_MS);
  } finally {
    await admin.disconnect();
  }
}

/**
 * Sends shuffled beacons, a fifth of them duplicates, and retries whatever is not acknowledged. Halfway through, the
 * process that counts them is killed with SIGKILL and started again. A cluster has a second replica beside it.
 */
export async function runExactlyOnce(mode: 'process' | 'cluster', beacons: number): Promise<ExactlyOnceResult> {
  const prefix = uniqueKafkaPrefix();
  const env = { KAFKA_PREFIX: prefix, KAFKA_SESSION_TIMEOUT: '5s' };
  const product = await startBreakwater({ mode, services: ['tracking', 'tracking'], env });
  const database = await openDatabaseOf(product);
  try {
    const impressions = await watchImpressions(database);
    const stored = await StoredBreak.create(database, 'final');
    const { paths, truth } = await planBeacons(stored, Math.round(beacons * (1 - DUPLICATE_SHARE)));
    const duplicates = shuffled(paths, 'duplicates').slice(0, beacons - paths.length);
    const victim = product.processOf('tracking');

    let answers = 0;
    let restarted: Promise<void> | undefined;
    const load = await runLoad({
      port: Number(new URL(product.url).port),
      connections: 128,
      requests: shuffled([...paths, ...duplicates], 'order').map((path) => httpRequest('GET', path)),
      retryForMs: PATIENCE_MS,
      onAnswer() {
        if (++answers === Math.floor(beacons / 2)) restarted = victim.kill('SIGKILL').then(() => victim.start());
      },
    });
    await restarted;
    if (mode === 'cluster') await allHandled(prefix);

    const { events, revenueMicros } = await product.ok<Counts>('GET', stored.reportPath);
    const { differences } = await product.ok<{ differences: unknown[] }>('GET', '/v1/networks/demo/reports/recount');
    return {
      truth,
      counted: { events, revenueMicros, announced: (await impressions()).length },
      recountDifferences: differences.length,
      acknowledged: load.byStatus[204] ?? 0,
      retries: load.retries,
    };
  } finally {
    await database.close();
    await product.stop();
    if (mode === 'cluster') await deleteKafkaPrefix(prefix);
  }
}
