import { setTimeout as sleep } from 'node:timers/promises';
import { SERVICES } from '../support/breakwater';
import { badSources } from './bad-demand';
import { consoleReader } from './console-reader';
import { hlsViewers } from './hls-viewers';
import { overload } from './overload';
import { poisonTopics } from './poison';
import { tamperWithDatabase } from './sabotage';
import type { Scenario, ScenarioRun } from './scenario-run';

const OUTAGE_MS = 10_000;
/** A freeze outlasts Kafka's session timeout, and the time for which an idle transaction may keep its locks. */
const FREEZE_MS = 18_000;
const SHORT_NOTICE = { noticeMs: 9_000 };
/** The extra audiences of the services that the usual viewers never call. */
const EXTRA_AUDIENCES: Record<string, Scenario['extraAudience']> = { delivery: hlsViewers, console: consoleReader };

/** Returns a fault that kills one replica of each of the services. */
export const kill =
  (replica: number, ...services: string[]) =>
  ({ cluster }: ScenarioRun) =>
    Promise.all(services.map((service) => cluster.kill(cluster.breakwater.processOf(service, replica))));

const freeze =
  (replica: number) =>
  ({ cluster }: ScenarioRun) =>
    Promise.all(SERVICES.map((service) => cluster.freeze(cluster.breakwater.processOf(service, replica), FREEZE_MS)));

async function restartBroker(run: ScenarioRun): Promise<void> {
  await run.cluster.kafka.crash();
  await run.outage('kafka', () => sleep(OUTAGE_MS));
  await run.cluster.kafka.restart();
}

async function restartDatabase(run: ScenarioRun): Promise<void> {
  await run.cluster.postgres.crash();
  await run.outage('database', () => sleep(OUTAGE_MS));
  await run.cluster.postgres.restart();
}

async function freezeDatabase(run: ScenarioRun): Promise<void> {
  run.cluster.postgres.freeze();
  await run.outage('database', () => sleep(OUTAGE_MS));
  run.cluster.postgres.thaw();
}

async function restartInTurn({ cluster }: ScenarioRun): Promise<void> {
  for (const replica of cluster.breakwater.processes) await cluster.replace(replica);
}

export const SABOTAGE: Scenario = {
  name: 'sabotage',
  title: 'The database is altered afterwards, and the checker must fail',
  patient: true,
  workload: { viewers: 50, noticeMs: 4_000, rushMs: 1_000 },
  sabotage: { act: tamperWithDatabase, breaks: ['announcements kept', 'cues kept', 'beacons kept', 'counted once'] },
};

export const SCENARIOS: Scenario[] = [
  ...SERVICES.map((service) => ({
    name: `kill-${service}`,
    title: `kill -9 of one replica of ${service} in mid-prefetch, and of the other in mid-rush`,
    terms: { mayRepeatBilling: service === 'exchange' },
    extraAudience: EXTRA_AUDIENCES[service],
    midPrefetch: kill(0, service),
    midRush: kill(1, service),
  })),
  {
    name: 'broker-prefetch',
    title: 'The broker is killed in mid-prefetch, and prefetch must catch up within a cap',
    terms: { maxQps: 100 },
    workload: { noticeMs: 42_000 },
    midPrefetch: restartBroker,
  },
  { name: 'broker-rush', title: 'The broker is killed in mid-rush', workload: SHORT_NOTICE, midRush: restartBroker },
  {
    name: 'database-prefetch',
    title: 'The database is killed in mid-prefetch, and a replica of cues starts while it is down',
    midPrefetch: (run) => Promise.all([restartDatabase(run), kill(0, 'cues')(run)]),
  },
  {
    name: 'database-rush',
    title: 'The database is killed in mid-rush',
    terms: { mayRepeatBilling: true },
    workload: SHORT_NOTICE,
    midRush: restartDatabase,
  },
  {
    name: 'database-frozen',
    title: 'The database is frozen in mid-rush',
    terms: { mayRepeatBilling: true },
    workload: SHORT_NOTICE,
    midRush: freezeDatabase,
  },
  {
    name: 'frozen-prefetch',
    title: 'A replica of every service is frozen in mid-prefetch, and wakes after the rebalance',
    midPrefetch: freeze(0),
  },
  {
    name: 'frozen-rush',
    title: 'A replica of every service is frozen in mid-rush, and wakes after the rebalance',
    terms: { mayRepeatBilling: true },
    workload: SHORT_NOTICE,
    midRush: freeze(1),
  },
  {
    name: 'rolling-restart',
    title: 'Every replica is replaced in turn',
    terms: { graceful: true },
    midPrefetch: restartInTurn,
  },
  {
    name: 'poison',
    title: 'Records that cannot be read are written to seven topics',
    workload: SHORT_NOTICE,
    midPrefetch: poisonTopics,
    midRush: poisonTopics,
  },
  {
    name: 'bad-demand',
    title: 'Ad servers and bidders hang, drip bytes, and send endless or deeply nested bodies',
    workload: SHORT_NOTICE,
    sources: badSources,
  },
  {
    name: 'overload',
    title: 'Three times as many newcomers as the cluster can handle',
    workload: SHORT_NOTICE,
    midRush: overload,
  },
  {
    name: 'rate-cap',
    title: "More viewers than the ad server's maxQps has time for",
    terms: { maxQps: 100, mayLeavePodsShort: true },
    workload: { viewers: 1_000, noticeMs: 7_000, rushMs: 10_000 },
  },
  SABOTAGE,
];
