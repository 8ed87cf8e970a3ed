import {
  type Broker,
  type Cluster,
  type Consumer,
  type EachBatchHandler,
  type KafkaJSProtocolError,
  PartitionAssigners,
} from 'kafkajs';
import { withDeadline } from '#basics/concurrency';
import type { KafkaSettings } from '#platform/config';
import { KafkaClient, RETRY } from './kafka-client';

const MAX_POLL_MS = 1_000;
const LEAVE_TIMEOUT_MS = 3_000;
/**
 * These are multiples of the session timeout. A rebalance may keep a healthy member waiting for one, but not for two.
 */
const HUNG_AFTER_SESSIONS = 2;
const LAPSED_AFTER_SESSIONS = 1.5;

/** kafkajs leaves this request out of its types. */
type Coordinator = Broker & { leaveGroup(member: { groupId: string; memberId: string }): Promise<unknown> };

interface MembershipOptions {
  groupId: string;
  topic: string;
  /** The `lingeringId` of the membership that this one replaces. */
  predecessorId?: string;
  /** `continuous` is true when this member has been in the group ever since its last assignment. */
  onAssigned: (partitions: number[], continuous: boolean) => void;
  onRebalance: () => void;
  eachBatch: EachBatchHandler;
}

/** One kafkajs consumer, from its joining a group until it leaves, crashes or hangs. It is never restarted. */
export class Membership {
  hasFetched = false;
  private readonly client: KafkaClient;
  private readonly consumer: Consumer;
  private readonly sessionTimeoutMs: number;
  private readonly fetchesSince = new Map<number, number>();
  private lastResponseAt = performance.now();
  private memberId?: string;
  private predecessorId?: string;
  private cluster?: Cluster;
  private fail: (reason: unknown) => void = () => undefined;

  constructor(
    settings: KafkaSettings,
    private readonly options: MembershipOptions,
  ) {
    const { sessionTimeoutMs } = settings;
    this.sessionTimeoutMs = sessionTimeoutMs;
    this.predecessorId = options.predecessorId;
    this.client = new KafkaClient(settings);
    this.consumer = this.client.kafka.consumer({
      groupId: options.groupId,
      sessionTimeout: sessionTimeoutMs,
      rebalanceTimeout: sessionTimeoutMs,
      // kafkajs sends heartbeats only between fetches, so both of these must be well inside the session.
      heartbeatInterval: Math.min(MAX_POLL_MS, sessionTimeoutMs / 6),
      maxWaitTimeInMs: Math.min(MAX_POLL_MS, Math.floor(sessionTimeoutMs / 6)),
      // This wraps the default assigner, because only here does kafkajs expose the client that can reach a group's
      // coordinator.
      partitionAssigners: [
        (config) => {
          this.cluster = config.cluster;
          return PartitionAssigners.roundRobin(config);
        },
      ],
      allowAutoTopicCreation: false,
      retry: { ...RETRY, restartOnFailure: () => Promise.resolve(false) },
    });
    this.listen();
  }

  get hasJoined(): boolean {
    return this.memberId !== undefined;
  }

  /** Whether Kafka has been silent for so long that the group has dropped this member, as after a process freezes. */
  get hasLapsed(): boolean {
    return this.silentMs() > this.sessionTimeoutMs * LAPSED_AFTER_SESSIONS;
  }

  /** The member id that the group may still be waiting for after this membership has failed. */
  get lingeringId(): string | undefined {
    return this.memberId ?? this.predecessorId;
  }

  /** Consumes until the membership is over, and resolves to the reason. */
  async run(): Promise<unknown> {
    const ended = new Promise((resolve) => (this.fail = resolve));
    const watchdog = setInterval(() => this.checkProgress(), MAX_POLL_MS);
    this.join().catch(this.fail);
    const reason = await ended;
    clearInterval(watchdog);
    this.client.destroy();
    this.consumer.stop().catch(() => undefined);
    return reason;
  }

  seek(partition: number, offset: number): void {
    this.consumer.seek({ topic: this.options.topic, partition, offset: String(offset) });
  }

  commit(offsets: [partition: number, offset: number][]): Promise<void> {
    const { topic } = this.options;
    return this.consumer.commitOffsets(offsets.map(([partition, at]) => ({ topic, partition, offset: String(at) })));
  }

  /** Leaves the group explicitly, so that the partitions move at once rather than after the session timeout. */
  async leave(): Promise<void> {
    await withDeadline(this.consumer.stop(), LEAVE_TIMEOUT_MS, undefined).catch(() => undefined);
    this.abandon();
  }

  abandon(): void {
    this.fail(new Error('the consumer was stopped'));
  }

  private async join(): Promise<void> {
    await this.consumer.connect();
    await this.removePredecessor();
    await this.consumer.subscribe({ topic: this.options.topic, fromBeginning: true });
    await this.consumer.run({ autoCommit: false, eachBatch: this.options.eachBatch });
  }

  /**
   * Removes our failed member from the group. Otherwise the group would wait a whole session timeout for it, and
   * recovery from a broker's restart would take that much longer.
   */
  private async removePredecessor(): Promise<void> {
    const {
      predecessorId: memberId,
      options: { groupId },
    } = this;
    if (memberId === undefined) return;
    const coordinator = (await this.cluster?.findGroupCoordinator({ groupId })) as Coordinator | undefined;
    await coordinator?.leaveGroup({ groupId, memberId }).catch((error: KafkaJSProtocolError) => {
      // Any other refusal, such as that the member has expired already, is no reason not to join.
      if (error.retriable) throw error;
    });
    this.predecessorId = undefined;
  }

  private listen(): void {
    const { consumer, options } = this;
    const { CRASH, FETCH, FETCH_START, GROUP_JOIN, HEARTBEAT, REBALANCING } = consumer.events;
    const nodeOf = (payload: unknown): number => (payload as { nodeId: number }).nodeId;
    consumer.on(CRASH, ({ payload }) => this.fail(payload.error));
    consumer.on(HEARTBEAT, () => (this.lastResponseAt = performance.now()));
    consumer.on(FETCH_START, ({ payload }) => this.fetchesSince.set(nodeOf(payload), performance.now()));
    consumer.on(FETCH, ({ payload }) => {
      this.fetchesSince.delete(nodeOf(payload));
      this.hasFetched = true;
    });
    consumer.on(REBALANCING, options.onRebalance);
    consumer.on(GROUP_JOIN, ({ payload: { memberId, memberAssignment } }) => {
      const continuous = memberId === this.memberId;
      this.memberId = memberId;
      this.lastResponseAt = performance.now();
      this.fetchesSince.clear();
      options.onAssigned(memberAssignment[options.topic] ?? [], continuous);
    });
  }

  private silentMs(): number {
    return performance.now() - Math.min(this.lastResponseAt, ...this.fetchesSince.values());
  }

  private checkProgress(): void {
    const silentMs = this.silentMs();
    if (silentMs <= this.sessionTimeoutMs * HUNG_AFTER_SESSIONS) return;
    this.fail(new Error(`no answer from Kafka for ${Math.round(silentMs)} ms`));
  }
}
