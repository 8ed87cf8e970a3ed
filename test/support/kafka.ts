import { randomBytes } from 'node:crypto';
import { describeIf } from './describe-if';
import type { BrokerSettings, TestKafka } from './kafka/broker';
import { hasDocker, startContainerBroker } from './kafka/container-broker';
import { hasJavaAndMaven, startJvmBroker } from './kafka/jvm-broker';

export type { TestKafka };

const NO_BROKER = 'there is no Kafka: set KAFKA_BROKERS, or install Docker, or Java 17 and Maven';

/** A short session lets a crashed broker back in soon, but takes every partition from one that has only stalled. */
const NEVER_CRASHED = { 'broker.session.timeout.ms': '60000' };

const splitList = (list = ''): string[] => list.split(/[\s,]+/).filter(Boolean);

/** The broker that all tests share. Jest's global setup names it. */
export const testKafkaBrokers = (): string[] => splitList(process.env.TEST_KAFKA_BROKERS);

export const describeWithKafka = describeIf(testKafkaBrokers().length > 0, NO_BROKER);

/** For tests that call `startPrivateKafka`. */
export function describeWithPrivateKafka(name: string, body: () => void): void {
  const available = process.env.REQUIRE_KAFKA === '1' || hasDocker() || hasJavaAndMaven();
  describeIf(available, 'a broker that can be crashed needs Docker, or Java 17 and Maven')(name, body);
}

/** The broker that the environment names, or else a new one. */
export async function startKafka(): Promise<TestKafka | undefined> {
  const brokers = splitList(process.env.TEST_KAFKA_BROKERS || process.env.KAFKA_BROKERS);
  if (brokers.length > 0) {
    const refuse = (): Promise<void> => Promise.reject(new Error('This broker is not ours: use startPrivateKafka'));
    return { brokers, crash: refuse, restart: refuse, stop: () => Promise.resolve() };
  }
  try {
    return await startPrivateKafka(NEVER_CRASHED);
  } catch (error) {
    if (process.env.REQUIRE_KAFKA === '1') throw error;
    const rule = '='.repeat(100);
    process.stderr.write(`\n${rule}\nSKIPPING EVERYTHING THAT NEEDS KAFKA\n${String(error)}\n${rule}\n`);
    return undefined;
  }
}

/** A broker of the caller's own, to crash and restart. */
export async function startPrivateKafka(overrides: BrokerSettings = {}): Promise<TestKafka> {
  if (hasDocker()) return startContainerBroker(overrides);
  if (hasJavaAndMaven()) return startJvmBroker(overrides);
  throw new Error(NO_BROKER);
}

/** A prefix for topics and groups that keeps one test apart from all others on a shared broker. */
export const uniqueKafkaPrefix = (): string => `test-${randomBytes(5).toString('hex')}.`;

export async function deleteKafkaPrefix(prefix: string, brokers = testKafkaBrokers()): Promise<void> {
  if (prefix === '') throw new Error('An empty prefix would delete every topic');
  // Loaded here, since most of the suites that import this file never speak to Kafka.
  const { Kafka, logLevel } = await import('kafkajs');
  const admin = new Kafka({ brokers, logLevel: logLevel.NOTHING, connectionTimeout: 10_000 }).admin();
  await admin.connect();
  try {
    const topics = (await admin.listTopics()).filter((topic) => topic.startsWith(prefix));
    if (topics.length > 0) await admin.deleteTopics({ topics, timeout: 30_000 });
    const ours = (await admin.listGroups()).groups.map(({ groupId }) => groupId).filter((id) => id.startsWith(prefix));
    if (ours.length === 0) return;
    // A group that still lists a killed member cannot be deleted. The broker drops it later by itself.
    const idle = (await admin.describeGroups(ours)).groups.filter(({ state }) => state === 'Empty');
    if (idle.length > 0) await admin.deleteGroups(idle.map(({ groupId }) => groupId));
  } finally {
    await admin.disconnect();
  }
}
