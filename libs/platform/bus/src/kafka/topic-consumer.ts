import type { EachBatchPayload, KafkaMessage } from 'kafkajs';
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { withDeadline } from '#basics/concurrency';
import { logger } from '#platform/telemetry';
import { Dispatcher, type FailurePolicy } from '../dispatcher';
import { consumerLag, consumerRebuilds } from '../metrics';
import type { EventRecord } from '../record';
import type { Subscription } from '../transport';
import { backoffMs, DRAIN_TIMEOUT_MS, until } from '../waiting';
import { Backlog } from './backlog';
import type { ClusterAdmin } from './cluster-admin';
import { Membership } from './membership';

const log = logger('bus');

/** The header of a replayed dead letter that names the one group that is to handle it. */
export const ONLY_GROUP_HEADER = 'only-group';

const COMMIT_DELAY_MS = 200;
const LAST_COMMIT_TIMEOUT_MS = 2_000;
const HEARTBEAT_WHILE_FULL_MS = 250;
const STUCK_HANDLER_MS = 60_000;

/** Feeds one handler from one topic, and replaces its kafkajs consumer whenever that fails. */
export class TopicConsumer {
  private readonly backlog: Backlog;
  private readonly dispatcher: Dispatcher;
  private readonly topic: string;
  /** Each topic has its own Kafka group, because kafkajs assigns only the topics of the group's leader. */
  private readonly groupId: string;
  private readonly labels: { topic: string; group: string };
  private readonly stopping = new AbortController();
  /** For each partition, the offset after the last record that was fetched. */
  private positions?: Map<number, number>;
  private membership?: Membership;
  private lingeringId?: string;
  private commitTimer?: NodeJS.Timeout;
  private committing = Promise.resolve();
  /** How many memberships in a row have ended in failure. */
  private failures = 0;
  private onRoom?: () => void;

  constructor(
    private readonly cluster: ClusterAdmin,
    readonly subscription: Subscription,
    deadLetter: FailurePolicy['deadLetter'],
  ) {
    const { topic, group } = subscription;
    this.labels = { topic, group };
    this.topic = cluster.withPrefix(topic);
    this.groupId = cluster.withPrefix(`${group}.${topic}`);
    this.dispatcher = new Dispatcher(subscription, {
      deadLetter,
      beforeRetry: (err, failures) => {
        log.warn({ err, ...this.labels, failures }, 'A handler met a temporary failure, and will be called again');
        return sleep(backoffMs(failures), undefined, { signal: this.stopping.signal });
      },
    });
    this.backlog = new Backlog(
      subscription,
      (records) => this.dispatch(records),
      () => this.onProgress(),
    );
  }

  /** Says why the consumer is not working, or is undefined if it is. */
  get fault(): string | undefined {
    const { topic, group } = this.subscription;
    // A consumer that crashes on every fetch still joins every time, so after a failure joining proves nothing.
    const works = this.failures === 0 ? this.membership?.hasJoined : this.membership?.hasFetched;
    if (!works || this.membership?.hasLapsed) return `${group} is not consuming ${topic}`;
    return this.backlog.longestRunMs > STUCK_HANDLER_MS ? `${group} is stuck on a batch of ${topic}` : undefined;
  }

  /** Consumes until `drain` and `close`. */
  async run(): Promise<void> {
    const { signal } = this.stopping;
    while (!signal.aborted) {
      const err = await this.consume().catch((error: unknown) => error);
      this.failures = this.membership?.hasFetched ? 1 : this.failures + 1;
      if (this.membership) this.lingeringId = this.membership.lingeringId;
      this.membership = undefined;
      if (signal.aborted) return;
      log.warn({ err, ...this.labels }, 'A consumer failed, and will be rebuilt');
      consumerRebuilds.inc(this.labels);
      await sleep(backoffMs(this.failures), undefined, { signal }).catch(() => undefined);
    }
  }

  /** Lets the running batches finish and commits them. Heartbeats go on, so the partitions stay ours meanwhile. */
  async drain(): Promise<void> {
    this.backlog.pause();
    this.stopping.abort();
    await until(() => this.backlog.isIdle, DRAIN_TIMEOUT_MS);
    await withDeadline(this.commit(), LAST_COMMIT_TIMEOUT_MS, undefined);
  }

  async close(): Promise<void> {
    clearTimeout(this.commitTimer);
    // No replica takes over from a broadcast consumer, so it need not wait for its last poll and leave the group.
    if (this.subscription.broadcast) this.membership?.abandon();
    else await this.membership?.leave();
  }

  async measureLag(): Promise<void> {
    if (!this.subscription.broadcast) consumerLag.set(this.labels, await this.cluster.lag(this.groupId, this.topic));
  }

  private async consume(): Promise<unknown> {
    const { broadcast } = this.subscription;
    await this.cluster.prepare();
    this.positions ??= broadcast ? await this.cluster.endOffsets(this.topic) : new Map();
    this.stopping.signal.throwIfAborted();
    const membership: Membership = new Membership(this.cluster.settings, {
      groupId: broadcast ? `${this.groupId}.${randomUUID()}` : this.groupId,
      topic: this.topic,
      predecessorId: broadcast ? undefined : this.lingeringId,
      onAssigned: (partitions, continuous) => this.resume(membership, partitions, continuous),
      onRebalance: () => void this.commit(),
      eachBatch: (payload) => this.accept(membership, payload),
    });
    this.membership = membership;
    return membership.run();
  }

  /**
   * After a rebalance kafkajs goes back to the last commit. Where a partition has been ours all along, we go on from
   * where we were instead, so that batches still in flight are not handled twice.
   */
  private resume(membership: Membership, partitions: number[], continuous: boolean): void {
    const kept = continuous || this.subscription.broadcast ? partitions : [];
    this.backlog.keepOnly(kept);
    for (const [partition, offset] of this.positions ?? []) {
      if (kept.includes(partition)) membership.seek(partition, offset);
      else this.positions?.delete(partition);
    }
  }

  /** Returns as soon as the backlog has room, so that fetches and heartbeats go on while handlers run. */
  private async accept(membership: Membership, payload: EachBatchPayload): Promise<void> {
    if (membership !== this.membership) return;
    const { partition, messages } = payload.batch;
    for (const message of messages) this.backlog.add(partition, Number(message.offset), this.toWantedRecord(message));
    this.positions?.set(partition, Number(messages.at(-1)?.offset) + 1);
    while (this.backlog.isFull && payload.isRunning()) {
      await withDeadline(new Promise<void>((resolve) => (this.onRoom = resolve)), HEARTBEAT_WHILE_FULL_MS, undefined);
      await payload.heartbeat();
    }
  }

  /** Returns undefined for a message that is addressed to another group or lacks the handler's key prefix. */
  private toWantedRecord(message: KafkaMessage): EventRecord | undefined {
    const { group, keyPrefix } = this.subscription;
    const key = message.key?.toString() ?? '';
    const addressee = message.headers?.[ONLY_GROUP_HEADER]?.toString() ?? group;
    if (addressee !== group || !key.startsWith(keyPrefix)) return undefined;
    return { key, value: message.value ?? Buffer.alloc(0) };
  }

  /** Resolves to false if a shutdown interrupted the dispatch. The batch is then left to the partition's next owner. */
  private dispatch(records: EventRecord[]): Promise<boolean> {
    return this.dispatcher.dispatchRecords(records).then(
      () => true,
      () => false,
    );
  }

  private onProgress(): void {
    this.onRoom?.();
    if (this.subscription.broadcast || this.stopping.signal.aborted) return;
    this.commitTimer ??= setTimeout(() => void this.commit(), COMMIT_DELAY_MS);
  }

  /** Commits go one at a time, so that a late one cannot undo a later one. */
  private commit(): Promise<void> {
    clearTimeout(this.commitTimer);
    this.commitTimer = undefined;
    this.committing = this.committing.then(async () => {
      const { membership } = this;
      if (this.subscription.broadcast || !membership?.hasJoined) return;
      const commits = this.backlog.takeCommits();
      if (commits.length === 0) return;
      try {
        await membership.commit(commits);
      } catch (err) {
        log.warn({ err, ...this.labels }, 'Offsets could not be committed');
        this.backlog.returnCommits(commits);
        this.onProgress();
      }
    });
    return this.committing;
  }
}
