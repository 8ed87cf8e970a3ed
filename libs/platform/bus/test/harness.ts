import { Controller, Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { Kafka, logLevel, Partitioners } from 'kafkajs';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import * as wait from '../../../../test/support/wait';
import { envelope } from '#domain/events';
import { BusModule, BusServer, DeadLetterService, EventBus, OnEvents, Outbox } from '#platform/bus';
import { Config, ConfigModule, readSettings } from '#platform/config';
import { Database, DatabaseModule } from '#platform/database';
import { Health, registry, TelemetryModule } from '#platform/telemetry';
import { deleteKafkaPrefix, testKafkaBrokers, uniqueKafkaPrefix } from '../../../../test/support/kafka';
import { createTestDatabase } from '../../../../test/support/postgres';

/** Builds a small event, which tests tell from the others by its number. */
export const prefetchDue = (n, key = 'one') =>
  envelope('prefetch.due', key, { channelId: 1, breakId: n, sessionIds: [], viewersPerSecond: 1, mayRetry: false });
export const windowOpened = (n) => envelope('window.opened', 'one', { channelId: 1, breakId: n });
const numbersOf = (events) => events.map(({ data }) => data.breakId);
export const range = (length, from = 0) => Array.from({ length }, (_, index) => from + index);
export const sorted = (numbers) => [...numbers].sort((a, b) => a - b);

/** Retries a check for long enough that a group can rebalance. */
export const eventually = (check) => wait.eventually(check, 40_000);

export function gate() {
  let open;
  const passed = new Promise((resolve) => (open = resolve));
  return { open, passed };
}

/** Builds a handler that records what it was given (`started`) and what it finished (`done`). */
export function handler(options = {}, work = async (_numbers) => undefined) {
  const { topic = 'prefetch.due', ...rest } = options;
  const spy = { started: [], done: [], batches: [], events: [], controller: undefined };
  @Controller()
  class Handler {
    @OnEvents(topic, { group: 'main', ...rest })
    async handle(events) {
      const numbers = numbersOf(events);
      spy.batches.push(numbers);
      spy.started.push(...numbers);
      await work(numbers);
      spy.done.push(...numbers);
      spy.events.push(...events);
    }
  }
  spy.controller = Handler;
  return spy;
}

export async function metric(name, labels = {}) {
  const { values } = await registry.getSingleMetric(`breakwater_${name}`).get();
  return values.find((each) => Object.entries(labels).every(([key, value]) => each.labels[key] === value))?.value;
}

/** Starts a real Nest application, wired as the host wires it. */
async function startReplica({ databaseUrl, kafka, nestLogger = false }, handlers) {
  const config = new Config({ ...readSettings({}), kafka }, { databaseUrl, services: [] });
  @Module({
    imports: [ConfigModule.forRoot(config), TelemetryModule, DatabaseModule, BusModule],
    controllers: handlers.map(({ controller }) => controller),
  })
  class Host {}
  const app = await NestFactory.create(Host, new FastifyAdapter(), { logger: nestLogger, abortOnError: false });
  try {
    app.connectMicroservice({ strategy: app.get(BusServer) });
    await app.init();
    await app.startAllMicroservices();
  } catch (error) {
    await app.close();
    throw error;
  }
  let closing;
  return {
    bus: app.get(EventBus),
    outbox: app.get(Outbox),
    deadLetters: app.get(DeadLetterService),
    database: app.get(Database),
    health: async () => (await app.get(Health).report()).checks.events,
    close: () => (closing ??= app.close()),
  };
}

/** Gives each test of the enclosing block empty tables and, over Kafka, topics and groups of its own. */
export function useBus({ overKafka, brokers = testKafkaBrokers }) {
  let database;
  let cleanups = [];
  const harness = {
    databaseUrl: undefined,
    kafka: undefined,
    defer: (cleanup) => cleanups.push(cleanup),
    async start(handlers = [], { kafka, ...overrides } = {}) {
      const replica = await startReplica(
        { ...harness, ...overrides, kafka: harness.kafka && { ...harness.kafka, ...kafka } },
        handlers,
      );
      harness.defer(replica.close);
      return replica;
    },
    /** Connects a plain client, which stands for an operator's tool or another team's producer. */
    async client(kind, options) {
      const kafka = new Kafka({ brokers: brokers(), logLevel: logLevel.NOTHING, connectionTimeout: 10_000 });
      const client = kafka[kind]({ createPartitioner: Partitioners.DefaultPartitioner, ...options });
      await client.connect();
      harness.defer(() => client.disconnect());
      return client;
    },
    /** Runs a replica as a process of its own, until it is killed at the moment that `dies` names. */
    async runDoomedReplica(dies, events) {
      const plan = JSON.stringify({ databaseUrl: harness.databaseUrl, kafka: harness.kafka, events, dies });
      const child = spawn(process.execPath, [join(__dirname, 'doomed-replica.cjs'), plan], { stdio: 'inherit' });
      harness.defer(() => child.kill('SIGKILL'));
      expect(await once(child, 'exit')).toEqual([null, 'SIGKILL']);
    },
    /** Gathers a topic's records from its beginning. */
    async read(topic) {
      const records = [];
      const consumer = await harness.client('consumer', { groupId: harness.name('reader'), maxWaitTimeInMs: 100 });
      await consumer.subscribe({ topic: harness.name(topic), fromBeginning: true });
      await consumer.run({ eachBatch: async ({ batch }) => void records.push(...batch.messages) });
      return records;
    },
    name: (topicOrGroup) => harness.kafka.prefix + topicOrGroup,
  };
  beforeAll(async () => {
    database = await createTestDatabase();
    harness.databaseUrl = database.url;
  });
  beforeEach(() => {
    if (overKafka)
      harness.kafka = { brokers: brokers(), prefix: uniqueKafkaPrefix(), partitions: 2, sessionTimeoutMs: 12_000 };
  });
  afterEach(async () => {
    await Promise.all(cleanups.map((cleanup) => cleanup()));
    cleanups = [];
    const tables = new Database(database.url);
    await tables.query('DELETE FROM outbox; DELETE FROM dead_letters');
    await tables.close();
    if (overKafka) await deleteKafkaPrefix(harness.kafka.prefix, brokers());
  });
  afterAll(() => database.drop());
  return harness;
}
