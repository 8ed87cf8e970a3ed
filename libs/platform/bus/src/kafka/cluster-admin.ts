import type { Admin, ITopicConfig } from 'kafkajs';
import { setTimeout as sleep } from 'node:timers/promises';
import { HOUR_MS } from '#basics/units';
import { DEAD_LETTER_TOPIC, retentionHoursOf, TOPICS } from '#domain/events';
import type { KafkaSettings } from '#platform/config';
import { BusUnavailableError } from '../errors';
import { answerWithin, KafkaClient } from './kafka-client';

const REQUEST_TIMEOUT_MS = 5_000;
const CREATE_TIMEOUT_MS = 30_000;
/** The size of the largest record, with room for its key and headers. */
const MAX_MESSAGE_BYTES = 8 * 1024 * 1024;
const DEAD_LETTER_HEADROOM_BYTES = 65_536;

/** Creates our topics on the Kafka cluster, and reads their offsets. */
export class ClusterAdmin {
  private readonly topics: string[];
  private connection?: { client: KafkaClient; admin: Promise<Admin> };
  private prepared?: Promise<void>;
  private closed = false;

  constructor(readonly settings: KafkaSettings) {
    this.topics = [...Object.keys(TOPICS), DEAD_LETTER_TOPIC].map((topic) => this.withPrefix(topic));
  }

  withPrefix(topicOrGroup: string): string {
    return this.settings.prefix + topicOrGroup;
  }

  /** Resolves once every topic exists and every partition has had a leader. */
  prepare(): Promise<void> {
    this.prepared ??= this.createTopics().catch((error: unknown) => {
      this.prepared = undefined;
      throw error;
    });
    return this.prepared;
  }

  /**
   * Rejects unless the cluster answers and has our topics. After a failure, the next probe creates any missing topic.
   */
  async probe(): Promise<void> {
    await this.prepare();
    try {
      await this.ask(REQUEST_TIMEOUT_MS, (admin) => admin.fetchTopicMetadata({ topics: this.topics }));
    } catch (error) {
      this.prepared = undefined;
      throw error;
    }
  }

  /** Returns, for each partition, the offset that its next record will get. */
  async endOffsets(topic: string): Promise<Map<number, number>> {
    const partitions = await this.ask(REQUEST_TIMEOUT_MS, (admin) => admin.fetchTopicOffsets(topic));
    return new Map(partitions.map(({ partition, high }) => [partition, Number(high)]));
  }

  /** Returns how many of the topic's records the group has not yet committed. */
  lag(groupId: string, topic: string): Promise<number> {
    return this.ask(REQUEST_TIMEOUT_MS, async (admin) => {
      const [committed] = await admin.fetchOffsets({ groupId, topics: [topic] });
      const offsets = new Map(committed?.partitions.map(({ partition, offset }) => [partition, Number(offset)]));
      let lag = 0;
      for (const { partition, low, high } of await admin.fetchTopicOffsets(topic)) {
        lag += Math.max(0, Number(high) - Math.max(Number(low), offsets.get(partition) ?? 0));
      }
      return lag;
    });
  }

  close(): void {
    this.closed = true;
    this.connection?.client.destroy();
  }

  private async createTopics(): Promise<void> {
    const existing = new Set(await this.ask(REQUEST_TIMEOUT_MS, (admin) => admin.listTopics()));
    const topics = this.topics.filter((topic) => !existing.has(topic)).map((topic) => this.buildTopicConfig(topic));
    if (topics.length > 0) {
      // `waitForLeaders` gives up on a topic that a KRaft broker does not know yet, so we wait ourselves.
      const request = { topics, waitForLeaders: false, timeout: CREATE_TIMEOUT_MS };
      await this.ask(CREATE_TIMEOUT_MS, (admin) => admin.createTopics(request));
    }
    const deadline = performance.now() + CREATE_TIMEOUT_MS;
    for (const topic of this.topics) await this.awaitLeaders(topic, deadline);
  }

  /**
   * Metadata names a leader a moment before that leader accepts writes, and kafkajs then sends the whole request again,
   * doubling the records of the partitions that were ready. Only a working leader can report its offsets.
   */
  private async awaitLeaders(topic: string, deadline: number): Promise<void> {
    for (; ; await sleep(100)) {
      try {
        await this.endOffsets(topic);
        return;
      } catch (error) {
        if (this.closed || performance.now() > deadline) throw error;
      }
    }
  }

  private buildTopicConfig(topic: string): ITopicConfig {
    const forDeadLetters = topic === this.withPrefix(DEAD_LETTER_TOPIC);
    const maxBytes = MAX_MESSAGE_BYTES + (forDeadLetters ? DEAD_LETTER_HEADROOM_BYTES : 0);
    const retentionMs = retentionHoursOf(topic.slice(this.settings.prefix.length)) * HOUR_MS;
    return {
      topic,
      numPartitions: forDeadLetters ? 1 : this.settings.partitions,
      replicationFactor: this.settings.replicationFactor ?? -1,
      configEntries: [
        { name: 'max.message.bytes', value: String(maxBytes) },
        // The broker then unpacks what other producers compress. kafkajs crashes on Snappy, LZ4 and ZSTD.
        { name: 'compression.type', value: 'uncompressed' },
        { name: 'retention.ms', value: String(retentionMs) },
        // Only a closed segment is ever deleted, and by default one stays open for a week.
        { name: 'segment.ms', value: String(HOUR_MS) },
      ],
    };
  }

  /** Sends an admin request. A failure closes the connection, so that the next request starts from fresh metadata. */
  private async ask<T>(timeoutMs: number, request: (admin: Admin) => Promise<T>): Promise<T> {
    if (this.closed) throw new BusUnavailableError('the bus is closed');
    const connection = (this.connection ??= this.connect());
    try {
      return await answerWithin(timeoutMs, connection.admin.then(request));
    } catch (error) {
      connection.client.destroy();
      if (this.connection === connection) this.connection = undefined;
      throw error;
    }
  }

  private connect(): { client: KafkaClient; admin: Promise<Admin> } {
    const client = new KafkaClient(this.settings);
    const admin = client.kafka.admin();
    return { client, admin: admin.connect().then(() => admin) };
  }
}
