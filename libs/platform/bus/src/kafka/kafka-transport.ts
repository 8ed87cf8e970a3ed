import { groupBy } from '#basics/collections';
import { Repeater } from '#basics/concurrency';
import { DEAD_LETTER_TOPIC, type Envelope, type Topic } from '#domain/events';
import type { KafkaSettings } from '#platform/config';
import { logger, onScrape } from '#platform/telemetry';
import { type DeadLetterRepository, describeFailure } from '../dead-letters/dead-letter.repository';
import { BusUnavailableError } from '../errors';
import { consumerLag } from '../metrics';
import { checkSize, type EventRecord, toRecord } from '../record';
import { type Subscription, Transport } from '../transport';
import { until } from '../waiting';
import { ClusterAdmin } from './cluster-admin';
import { ONLY_GROUP_HEADER, TopicConsumer } from './topic-consumer';
import { type OutgoingRecord, TopicProducer } from './topic-producer';

const log = logger('bus');

const PROBE_INTERVAL_MS = 2_000;
const START_TIMEOUT_MS = 30_000;

/** Carries events over Kafka, with one producer for each topic and one consumer for each handler. */
export class KafkaTransport extends Transport {
  private readonly cluster: ClusterAdmin;
  private readonly producers = new Map<string, TopicProducer>();
  private readonly consumers: TopicConsumer[] = [];
  private readonly prober = new Repeater(
    PROBE_INTERVAL_MS,
    () => this.cluster.probe().then(() => (this.reachable = true)),
    (err) => {
      if (this.reachable !== false && !this.closed) log.error({ err }, 'Kafka is not reachable');
      this.reachable = false;
    },
  );
  private reachable?: boolean;
  private closed = false;

  constructor(
    settings: KafkaSettings,
    private readonly deadLetters: DeadLetterRepository,
  ) {
    super();
    this.cluster = new ClusterAdmin(settings);
    onScrape(consumerLag, () => Promise.all(this.consumers.map((consumer) => consumer.measureLag())));
  }

  async publish(events: readonly Envelope[]): Promise<void> {
    const groups = [...groupBy(events, ({ type }) => type)].map(
      ([topic, group]) => [topic, group.map(toRecord)] as const,
    );
    for (const [topic, records] of groups) for (const { value } of records) checkSize(topic, value.length);
    await Promise.all(groups.map(([topic, records]) => this.send(topic, records)));
  }

  publishRecords(topic: Topic, records: EventRecord[], onlyGroup?: string): Promise<void> {
    const headers = onlyGroup === undefined ? undefined : { [ONLY_GROUP_HEADER]: onlyGroup };
    return this.send(
      topic,
      records.map((record) => ({ ...record, headers })),
    );
  }

  subscribe(subscription: Subscription): void {
    const { topic, group } = subscription;
    const deadLetter = async (record: EventRecord, error: unknown): Promise<void> => {
      await this.deadLetters.add(subscription, record, error);
      await this.send(DEAD_LETTER_TOPIC, [{ ...record, headers: { topic, group, reason: describeFailure(error) } }]);
    };
    this.consumers.push(new TopicConsumer(this.cluster, subscription, deadLetter));
  }

  /**
   * Starts the consumers. It resolves even while Kafka is down, because the replica can still serve what is stored, but
   * the replica is then not ready.
   */
  async start(): Promise<void> {
    this.prober.start();
    for (const consumer of this.consumers) void consumer.run();
    await until(() => this.closed || this.reachable === false || this.faults().length === 0, START_TIMEOUT_MS);
  }

  isFlowing(topic: Topic): boolean {
    return this.reachable === true && this.consumers.every((each) => each.subscription.topic !== topic || !each.fault);
  }

  checkHealth(): void {
    const [fault] = this.faults();
    if (fault) throw new BusUnavailableError(fault);
  }

  /** Drains broadcast consumers last, because a handler that is finishing may be waiting for a reply. */
  async drain(): Promise<void> {
    for (const broadcast of [false, true]) {
      const consumers = this.consumers.filter(({ subscription }) => subscription.broadcast === broadcast);
      await Promise.all(consumers.map((consumer) => consumer.drain()));
    }
  }

  async close(): Promise<void> {
    this.closed = true;
    void this.prober.stop();
    await Promise.all([...this.consumers, ...this.producers.values()].map((part) => part.close()));
    this.cluster.close();
  }

  private faults(): string[] {
    if (!this.reachable) return ['Kafka is not reachable'];
    return this.consumers.flatMap(({ fault }) => fault ?? []);
  }

  private send(topic: string, records: OutgoingRecord[]): Promise<void> {
    if (this.closed) return Promise.reject(new BusUnavailableError('the bus is closed'));
    const producer = this.producers.get(topic) ?? new TopicProducer(this.cluster, topic);
    this.producers.set(topic, producer);
    return producer.send(records);
  }
}
