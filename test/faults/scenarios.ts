import { setTimeout as sleep } from 'node:timers/promises';
import { SERVICES } from '../support/breakwater';
import { badSources } from './bad-demand';
import { consoleReader } from './console-reader';
import { overload } from './crowd';
import { hlsViewers } from './hls-viewers';
import { poisonTopics } from './poison';
import { tamperWithDatabase } from './sabotage';
import type { Scenario, Trial } from './trial';

const OUTAGE_MS = 10_000;
/** Longer than Kafka's session, and than the database lets an idle transaction keep its locks. */
const FREEZE_MS = 18_000;
const BRIEF = { noticeMs: 9_000 };
/** For the services that the usual viewers never call. */
const AUDIENCES: Record<string, Scenario['alongside']> = { delivery: hlsViewers, console: consoleReader };

export const kill =
  (replica: number, ...services: string[]) =>
  ({ stage }: Trial) =>
    Promise.all(services.map((service) => stage.kill(stage.breakwater.processOf(service, replica))));

const freeze =
  (replica: number) =>
  ({ stage }: Trial) =>
    Promise.all(SERVICES.map((service) => stage.freeze(stage.breakwater.processOf(service, replica), FREEZE_MS)));

async function restartBroker(trial: Trial): Promise<void> {
  await trial.stage.kafka.crash();
  await trial.outage('kafka', () => sleep(OUTAGE_MS));
  await trial.stage.kafka.restart();
}

async function restartDatabase(trial: Trial): Promise<void> {
  await trial.stage.postgres.crash();
  await trial.outage('database', () => sleep(OUTAGE_MS));
  await trial.stage.postgres.restart();
}

async function freezeDatabase(trial: Trial): Promise<void> {
  trial.stage.postgres.freeze();
  await trial.outage('database', () => sleep(OUTAGE_MS));
  trial.stage.postgres.thaw();
}

async function restartInTurn({ stage }: Trial): Promise<void> {
  for (const replica of stage.breakwater.processes) await stage.replace(replica);
}

export const SABOTAGE: Scenario = {
  name: 'sabotage',
  title: 'The database is altered afterwards, and the checker must fail',
  patient: true,
  show: { viewers: 50, noticeMs: 4_000, rushMs: 1_000 },
  sabotage: { act: tamperWithDatabase, breaks: ['notices kept', 'cues kept', 'beacons kept', 'counted once'] },
};

export const SCENARIOS: Scenario[] = [
  ...SERVICES.map((service) => ({
    name: `kill-${service}`,
    title: `kill -9 of one replica of ${service} in mid-prefetch, and of the other in mid-rush`,
    terms: { mayRepeatBilling: service === 'exchange' },
    alongside: AUDIENCES[service],
    midPrefetch: kill(0, service),
    midRush: kill(1, service),
  })),
  {
    name: 'broker-prefetch',
    title: 'The broker is killed in mid-prefetch, and prefetch must catch up within a cap',
    terms: { maxQps: 100 },
    show: { noticeMs: 42_000 },
    midPrefetch: restartBroker,
  },
  { name: 'broker-rush', title: 'The broker is killed in mid-rush', show: BRIEF, midRush: restartBroker },
  {
    name: 'database-prefetch',
    title: 'The database is killed in mid-prefetch, and a replica of cues starts while it is down',
    midPrefetch: (trial) => Promise.all([restartDatabase(trial), kill(0, 'cues')(trial)]),
  },
  {
    name: 'database-rush',
    title: 'The database is killed in mid-rush',
    terms: { mayRepeatBilling: true },
    show: BRIEF,
    midRush: restartDatabase,
  },
  {
    name: 'database-frozen',
    title: 'The database is frozen in mid-rush',
    terms: { mayRepeatBilling: true },
    show: BRIEF,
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
    show: BRIEF,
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
    show: BRIEF,
    midPrefetch: poisonTopics,
    midRush: poisonTopics,
  },
  {
    name: 'bad-demand',
    title: 'Ad servers and bidders hang, drip bytes, and send endless or deeply nested bodies',
    show: BRIEF,
    sources: badSources,
  },
  {
    name: 'overload',
    title: 'Three times as many newcomers as the cluster can bear',
    show: BRIEF,
    midRush: overload,
  },
  {
    name: 'rate-cap',
    title: "More viewers than the ad server's maxQps has time for",
    terms: { maxQps: 100, mayLeavePodsShort: true },
    show: { viewers: 1_000, noticeMs: 7_000, rushMs: 10_000 },
  },
  SABOTAGE,
];
