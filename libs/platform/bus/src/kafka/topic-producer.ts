import { Partitioners, type Producer } from 'kafkajs';
import { Batcher, OverloadedError } from '#basics/concurrency';
import { BusUnavailableError } from '../errors';
import type { EventRecord } from '../record';
import type { ClusterAdmin } from './cluster-admin';
import { answerWithin, KafkaClient, RETRY } from './kafka-client';

const SEND_TIMEOUT_MS = 4_000;
/** For this long after a failure, queued records fail at once, rather than each waiting out its own timeout. */
const FAIL_FAST_MS = 250;
const MAX_QUEUED_BYTES = 64 * 1024 * 1024;
/** This is under Kafka's default limit of 1 MiB. A larger record is sent in a request of its own. */
const MAX_REQUEST_BYTES = 900_000;
const RECORD_OVERHEAD_BYTES = 64;
const ALL_REPLICAS = -1;

export interface OutgoingRecord extends EventRecord {
  headers?: Record<string, string>;
}

const sizeOf = ({ key, value }: EventRecord): number => key.length + value.length + RECORD_OVERHEAD_BYTES;

function* splitIntoRequests(records: OutgoingRecord[]): Generator<OutgoingRecord[]> {
  let request: OutgoingRecord[] = [];
  let bytes = 0;
  for (const record of records) {
    if (request.length > 0 && bytes + sizeOf(record) > MAX_REQUEST_BYTES) {
      yield request;
      request = [];
      bytes = 0;
    }
    request.push(record);
    bytes += sizeOf(record);
  }
  yield request;
}

/**
 * Writes to one topic over a connection of its own, so that an announcement never waits behind beacons. One request is
 * in flight at a time, which keeps the order and lets the next request grow. kafkajs's idempotent mode has been
 * reported to lose records across a broker restart, so it is off: a retry may write a record twice, under the same
 * event id.
 */
export class TopicProducer {
  private readonly batcher = new Batcher<OutgoingRecord[]>({ name: 'events', maxBatch: 5_000 }, (batch) =>
    this.flush(batch.flat()),
  );
  private connection?: { client: KafkaClient; producer: Promise<Producer> };
  private failure?: { error: BusUnavailableError; failFastUntil: number };
  private queuedBytes = 0;

  constructor(
    private readonly cluster: ClusterAdmin,
    private readonly topic: string,
  ) {}

  async send(records: OutgoingRecord[]): Promise<void> {
    if (this.queuedBytes >= MAX_QUEUED_BYTES) throw new OverloadedError(`too many ${this.topic} events are waiting`);
    const bytes = records.reduce((sum, record) => sum + sizeOf(record), 0);
    this.queuedBytes += bytes;
    try {
      await this.batcher.add(records);
    } finally {
      this.queuedBytes -= bytes;
    }
  }

  async close(): Promise<void> {
    await this.batcher.drain();
    this.disconnect();
  }

  private async flush(records: OutgoingRecord[]): Promise<void> {
    if (this.failure && performance.now() < this.failure.failFastUntil) throw this.failure.error;
    try {
      for (const request of splitIntoRequests(records)) await answerWithin(SEND_TIMEOUT_MS, this.produce(request));
    } catch (cause) {
      this.disconnect();
      const error = new BusUnavailableError(`Kafka did not store the ${this.topic} events`, { cause });
      this.failure = { error, failFastUntil: performance.now() + FAIL_FAST_MS };
      throw error;
    }
  }

  private async produce(messages: OutgoingRecord[]): Promise<void> {
    const producer = await (this.connection ??= this.connect()).producer;
    const topic = this.cluster.withPrefix(this.topic);
    await producer.send({ topic, messages, acks: ALL_REPLICAS, timeout: SEND_TIMEOUT_MS });
  }

  private connect(): { client: KafkaClient; producer: Promise<Producer> } {
    const client = new KafkaClient(this.cluster.settings);
    const producer = client.kafka.producer({
      allowAutoTopicCreation: false,
      createPartitioner: Partitioners.DefaultPartitioner,
      retry: RETRY,
    });
    return { client, producer: Promise.all([this.cluster.prepare(), producer.connect()]).then(() => producer) };
  }

  private disconnect(): void {
    this.connection?.client.destroy();
    this.connection = undefined;
  }
}
