import { Kafka, logLevel, Partitioners } from 'kafkajs';
import { envelope } from '#domain/events';
import { KAFKA_PREFIX } from './cluster';
import { POISON_KEY } from './evidence';
import type { ScenarioRun } from './scenario-run';

const TOPICS = [
  'break.changed',
  'cue.detected',
  'prefetch.due',
  'auction.requested',
  'decision.made',
  'beacon.received',
  'impression.counted',
];

/**
 * Builds three bad records: one that is not text, one that is not an event, and an envelope with the wrong contents.
 */
function buildPoison(topic: string): Buffer[] {
  const sound = envelope('window.opened', POISON_KEY, { channelId: 1, breakId: 1 });
  const texts = ['['.repeat(100_000), JSON.stringify({ ...sound, type: topic, data: { channelId: 'none' } })];
  return [Buffer.from([0, 0xff, 0xfe]), ...texts.map((text) => Buffer.from(text))];
}

/** Writes records that no handler can take to every partition of the topics on the main path. */
export async function poisonTopics({ cluster, observed }: ScenarioRun): Promise<void> {
  const kafka = new Kafka({ brokers: cluster.kafka.brokers, logLevel: logLevel.NOTHING, connectionTimeout: 10_000 });
  const producer = kafka.producer({ createPartitioner: Partitioners.DefaultPartitioner });
  await producer.connect();
  try {
    for (const topic of TOPICS) {
      const messages = [0, 1].flatMap((partition) =>
        buildPoison(topic).map((value) => ({ partition, key: POISON_KEY, value })),
      );
      await producer.send({ topic: KAFKA_PREFIX + topic, messages });
      observed.poisonedTopics.add(topic);
    }
  } finally {
    await producer.disconnect();
  }
}
