import { rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { testKafkaBrokers } from '../../support/kafka';
import { listenOnLoopback } from '../../support/loopback';
import { eventually } from '../../support/wait';
import { type Answers, askAll, callTo } from './answers';
import { dumpDatabase, withClient } from './database';
import { History } from './history';
import { Installation } from './installation';
import { type KafkaRecord, readRecords, untilEventsHandled } from './kafka-records';
import { countedCalls, serveDemand } from './outside-parties';

/** Noon, so that the fixture's hours lie in one day. The release is given this time whatever the date is. */
const START_MS = Date.parse('2026-01-15T12:00:00Z');
const MINUTE_MS = 60_000;
/** Longer than the pauses between the product's sweeps and between its tries of a call. */
const SETTLING_MS = 20_000;

/** The latest record of each topic, and the beacons that the fixture's database has yet to count. */
export interface Events {
  handled: KafkaRecord[];
  unhandled: KafkaRecord[];
}

async function settle(installation: Installation): Promise<void> {
  await sleep(SETTLING_MS);
  await untilEventsHandled(installation.api);
}

/** Later starts jump ahead, past the minutes after a break in which its reservations and its state still change. */
async function play(installation: Installation, history: History): Promise<void> {
  await installation.setClock(START_MS);
  await installation.start();
  await history.setUp();
  await installation.stop();

  await installation.start(testKafkaBrokers());
  await history.airHlsBreak();
  await history.announceBreaks();
  await history.airVastBreak();
  await history.sell();
  await settle(installation);
  await installation.stop();

  await installation.setClock(START_MS + 50 * MINUTE_MS);
  installation.partner.on('/track/', (_, answer) => answer.writeHead(503).end());
  await installation.start();
  await history.countWhileTrackersAreDown();
  await settle(installation);
  await installation.stop();

  const brokenKafka = await listenOnLoopback(createServer().on('connection', (socket) => socket.destroy()));
  // With no Kafka it serves, but never becomes ready.
  const starting = installation.start([`127.0.0.1:${brokenKafka.port}`]).catch(() => undefined);
  await eventually(() => installation.api.ok('GET', '/healthz'), 120_000);
  await history.decideWhileKafkaIsDown();
  await installation.stop();
  await Promise.all([starting, brokenKafka.close()]);
}

/** Starts the release again on what it stored. Whatever it does now, every later release must do too. */
async function question(installation: Installation, history: History): Promise<Answers> {
  const { partner } = installation;
  partner.on('/track/', () => undefined);
  const sinceMs = Date.now();
  const newCalls = (): string[] => countedCalls(partner, sinceMs);
  const time = new Date(START_MS + 60 * MINUTE_MS).toISOString();
  await installation.setClock(Date.parse(time));
  await installation.start(testKafkaBrokers());
  await settle(installation);
  const { api } = installation;
  const before = {
    time,
    documents: history.documents,
    resources: await askAll(api, history.resources),
    reports: await askAll(api, history.reports),
    queuedCalls: newCalls(),
    givenPods: await askAll(api, history.givenPods),
    media: await askAll(api, history.media),
    beacons: history.beacons,
    billingUrls: history.billingUrls,
  };
  await askAll(api, [...history.beacons, ...history.billingUrls].map(callTo));
  await settle(installation);
  return {
    ...before,
    reportsAfterBeacons: await askAll(api, history.reports),
    callsAfterBeacons: newCalls(),
    decidedPods: await askAll(api, history.decidedPods),
  };
}

/** Has the release that is built in `root` store some of everything, and keeps that in `folder` with its answers. */
export async function recordUpgrade(root: string, folder: string): Promise<void> {
  const save = (name: string, json: unknown): void =>
    writeFileSync(join(folder, name), `${JSON.stringify(json).replaceAll(/\{"(title|topic)":/g, '\n$&')}\n`);
  const installation = await Installation.create(root);
  try {
    await serveDemand(installation.partner);
    const history = new History(installation);
    await play(installation, history);

    // These copies of the OpenAPI document are many times the size of all else, and each start writes them afresh.
    await withClient(installation.database.url, (client) => client.query('DELETE FROM service_routes'));
    installation.packDataFolder(join(folder, 'data.tar.gz'));
    rmSync(join(folder, 'breakwater.backup'), { force: true });
    writeFileSync(join(folder, 'database.sql'), await dumpDatabase(installation.database.url, root));
    await installation.command('backup', join(folder, 'breakwater.backup'));
    const handled = await readRecords(installation.kafkaPrefix);

    const { TOPICS } = createRequire(join(root, 'package.json'))('#domain/events') as typeof import('#domain/events');
    const missing = Object.keys(TOPICS).filter((name) => !handled.some(({ topic }) => topic === name));
    if (missing.length > 0) throw new Error(`The release published nothing to ${missing.join(', ')}`);

    save('answers.json', await question(installation, history));
    const seen = new Set(handled.map(({ value }) => value));
    const all = await readRecords(installation.kafkaPrefix);
    save('events.json', {
      handled: [...new Map(handled.map((record) => [record.topic, record])).values()],
      unhandled: all.filter(({ topic, value }) => topic === 'beacon.received' && !seen.has(value)),
    } satisfies Events);
  } catch (error) {
    console.error(installation.output);
    throw error;
  } finally {
    await installation.remove();
  }
}
