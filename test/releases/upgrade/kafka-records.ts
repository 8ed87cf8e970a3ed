import { Kafka, logLevel } from 'kafkajs';
import { TOPICS } from '#domain/events';
import type { ApiClient } from '../../support/api-client';
import { testKafkaBrokers } from '../../support/kafka';
import { eventually } from '../../support/wait';

/** As it lay in Kafka. The topic has no prefix. */
export interface KafkaRecord {
  topic: string;
  key: string;
  value: string;
}

const kafka = (): Kafka =>
  new Kafka({ brokers: testKafkaBrokers(), logLevel: logLevel.NOTHING, connectionTimeout: 10_000 });

/**
 * Makes the product's topics before it does, to be stamped with the broker's time. With a fixture's time on them,
 * records would be past their retention as soon as they were written.
 */
export async function createTopics(prefix: string): Promise<void> {
  const configEntries = [{ name: 'message.timestamp.type', value: 'LogAppendTime' }];
  const topics = Object.keys(TOPICS).map((topic) => ({ topic: prefix + topic, numPartitions: 1, configEntries }));
  const admin = kafka().admin();
  await admin.connect();
  await admin.createTopics({ topics, waitForLeaders: false, timeout: 30_000 }).finally(() => admin.disconnect());
}

/** Every record of the topics that have this prefix. */
export async function readRecords(prefix: string): Promise<KafkaRecord[]> {
  const [admin, consumer] = [kafka().admin(), kafka().consumer({ groupId: `${prefix}reader-${Date.now()}` })];
  try {
    await Promise.all([admin.connect(), consumer.connect()]);
    const topics = (await admin.listTopics()).filter((topic) => topic.startsWith(prefix));
    const ends = (await Promise.all(topics.map((topic) => admin.fetchTopicOffsets(topic)))).flat();
    const total = ends.reduce((sum, { high, low }) => sum + Number(high) - Number(low), 0);
    const records: KafkaRecord[] = [];
    await consumer.subscribe({ topics, fromBeginning: true });
    await consumer.run({
      eachMessage({ topic, message: { key, value } }) {
        records.push({ topic: topic.slice(prefix.length), key: String(key), value: String(value) });
        return Promise.resolve();
      },
    });
    await eventually(() => {
      if (records.length < total) throw new Error(`Only ${records.length} of ${total} records have been read`);
    });
    return records;
  } finally {
    await Promise.all([admin.disconnect(), consumer.disconnect()]);
  }
}

export async function publishRecords(prefix: string, records: KafkaRecord[]): Promise<void> {
  const producer = kafka().producer({ allowAutoTopicCreation: false });
  await producer.connect();
  try {
    for (const { topic, key, value } of records)
      await producer.send({ topic: prefix + topic, messages: [{ key, value }] });
  } finally {
    await producer.disconnect();
  }
}

/** Waits until the outbox is empty and no consumer is behind. In one process there are no consumers to wait for. */
export function untilEventsHandled(api: ApiClient): Promise<void> {
  return eventually(async () => {
    const { text } = await api.request('GET', '/metrics');
    const gauges = text.match(/^breakwater_(consumer_lag|outbox_age_seconds)\b.*/gm) ?? ['no such metrics'];
    const waiting = gauges.filter((line) => !line.endsWith(' 0'));
    if (waiting.length > 0) throw new Error(`Events are still waiting: ${waiting.join(', ')}`);
  }, 90_000);
}
