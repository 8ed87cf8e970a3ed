import { randomBytes } from 'node:crypto';
import { describeIf } from './describe-if';
import type { BrokerSettings, TestKafka } from './kafka/broker';
import { hasDocker, startContainerBroker } from './kafka/container-broker';
import { hasJavaAndMaven, startJvmBroker } from './kafka/jvm-broker';

export type { TestKafka };

const NO_BROKER = 'there is no Kafka: set KAFKA_BROKERS, or install Docker, or Java 17 and Maven';

/**
 * The shared broker gets a long session. A short one lets a crashed broker back in soon, but takes every partition from
 * a broker that has only stalled.
 */
const NEVER_CRASHED = { 'broker.session.timeout.ms': '60000' };

const splitList = (list = ''): string[] => list.split(/[\s,]+/).filter(Boolean);

/** Returns the address of the broker that all tests share, which Jest's global setup sets. */
export const testKafkaBrokers = (): string[] => splitList(process.env.TEST_KAFKA_BROKERS);

export const describeWithKafka = describeIf(testKafkaBrokers().length > 0, NO_BROKER);

/** A `describe` for tests that call `startPrivateKafka`. It skips them if no broker can be started. */
export function describeWithPrivateKafka(name: string, body: () => void): void {
  const available = process.env.REQUIRE_KAFKA === '1' || hasDocker() || hasJavaAndMaven();
  describeIf(available, 'a broker that can be crashed needs Docker, or Java 17 and Maven')(name, body);
}

/**
 * Returns the broker that the environment names, or starts one. If it cannot, it warns and returns undefined, or throws
 * when `REQUIRE_KAFKA=1`.
 */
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

/** Starts a broker that only the caller uses, so that it may be crashed and restarted. */
export async function startPrivateKafka(overrides: BrokerSettings = {}): Promise<TestKafka> {
  if (hasDocker()) return startContainerBroker(overrides);
  if (hasJavaAndMaven()) return startJvmBroker(overrides);
  throw new Error(NO_BROKER);
}

/** Returns a prefix for topics and groups, which keeps one test apart from all others on a shared broker. */
export const uniqueKafkaPrefix = (): string => `test-${randomBytes(5).toString('hex')}.`;

export async function deleteKafkaPrefix(prefix: string, brokers = testKafkaBrokers()): Promise<void> {
  if (prefix === '') throw new Error('An empty prefix would delete every topic');
  // kafkajs is loaded only here, since most of the suites that import this file never use Kafka.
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
