import { setTimeout as sleep } from 'node:timers/promises';
import { Repeater } from '#basics/concurrency';
import type { Database, Sql, Transaction } from '#platform/database';
import { counter, logger } from '#platform/telemetry';
import type { Outbound } from '../outbound';
import { type Attempt, attemptCall, retryDelayMs } from './attempt';
import {
  CallRepository,
  type CallTable,
  type ClaimedCall,
  type FinishedCall,
  type PostponedCall,
  type QueuedCall,
  type QueuedCallOutcome,
} from './call.repository';
import { FIRST_ROOM, HostQueue } from './host-queue';

const DEFAULTS = {
  /** The timeout of each attempt. */
  timeoutMs: 5_000,
  /** How long a dead worker's calls wait before another takes them. */
  leaseMs: 20_000,
  firstRetryMs: 1_000,
  maxAttempts: 24,
  giveUpAfterMs: 3_600_000,
  rememberKeysMs: 48 * 3_600_000,
  pollMs: 200,
};

export interface CallQueueOptions extends Partial<typeof DEFAULTS> {
  table: CallTable;
  /** Receives each call's outcome in the transaction that records it. If it throws, it receives them again later. */
  onOutcomes?: (outcomes: QueuedCallOutcome[], transaction: Transaction) => Promise<unknown>;
}

const BATCH = 5_000;
const MAX_HELD = 8_192;
const IDLE_HOST_MS = 60_000;
const MAX_IDLE_HOSTS = 2_000;
/** Results gather for this long, so that a steady trickle does not cost a commit for each call. */
const GATHER_MS = 10;

const log = logger('calls');
const outcomesTotal = counter('queued_calls_total', 'Queued outbound calls that ended', ['queue', 'outcome']);

/**
 * A durable queue of GETs, worked by any number of replicas. Every call ends in exactly one outcome. A call that the
 * partner accepted is repeated only when its answer never reaches our record: a timeout, a broken connection, a crash,
 * or a worker cut off from the database for longer than its lease.
 */
export class CallQueue {
  private readonly options: CallQueueOptions & typeof DEFAULTS;
  private readonly repository: CallRepository;
  private readonly worker: Repeater;
  private readonly sweeper: Repeater;
  private readonly hostQueues = new Map<string, HostQueue>();
  /** For each call that we hold, when its lease ends, by `performance.now()`. */
  private readonly leases = new Map<string, number>();
  private readonly inFlight = new Set<Promise<void>>();
  private readonly finished: FinishedCall[] = [];
  private readonly postponed: PostponedCall[] = [];
  private renewedAt = 0;
  private stopping = false;

  constructor(
    private readonly database: Database,
    private readonly outbound: Outbound,
    options: CallQueueOptions,
  ) {
    this.options = { ...DEFAULTS, ...options };
    this.repository = new CallRepository(options.table, this.options);
    const onError = (err: unknown): void => log.warn({ err, queue: options.table }, 'The queue will try again');
    this.worker = new Repeater(this.options.pollMs, () => this.work(), onError);
    this.sweeper = new Repeater(this.options.pollMs * 10, () => this.sweep(), onError);
  }

  /** Stores calls, atomically with the caller's own writes when given its transaction. Returns how many were new. */
  async enqueue(calls: readonly QueuedCall[], transaction: Sql = this.database): Promise<number> {
    return calls.length === 0 ? 0 : this.repository.insert(transaction, calls);
  }

  start(): void {
    this.stopping = false;
    this.worker.start();
    this.sweeper.start();
  }

  /** Lets the calls in flight end, records them, and hands the rest back for other replicas. */
  async stop(): Promise<void> {
    this.stopping = true;
    // The worker goes on renewing leases and recording until the last call has ended.
    while (this.inFlight.size > 0) await Promise.all(this.inFlight);
    await Promise.all([this.worker.stop(), this.sweeper.stop()]);
    for (const hostQueue of this.hostQueues.values()) this.advance(hostQueue);
    await this.record().catch((err: unknown) => log.error({ err }, 'Calls that were made could not be recorded'));
  }

  private async work(): Promise<void> {
    await sleep(GATHER_MS);
    await this.renewLeases();
    await this.record();
    if (!this.stopping && this.leases.size < MAX_HELD) await this.claim();
  }

  private async renewLeases(): Promise<void> {
    const now = performance.now();
    if (this.leases.size === 0 || now - this.renewedAt < this.options.leaseMs / 4) return;
    const ours = await this.repository.renew(this.database, [...this.leases.keys()]);
    for (const id of ours) this.leases.set(id, now + this.options.leaseMs);
    this.renewedAt = now;
  }

  private async claim(): Promise<void> {
    const byHost: [string, number][] = [];
    for (const [host, hostQueue] of this.hostQueues) {
      if (hostQueue.idleMs > (this.hostQueues.size > MAX_IDLE_HOSTS ? 0 : IDLE_HOST_MS)) this.hostQueues.delete(host);
      else byHost.push([host, hostQueue.room]);
    }
    const leaseEnd = performance.now() + this.options.leaseMs;
    const room = { byHost: Object.fromEntries(byHost), otherwise: FIRST_ROOM, total: MAX_HELD - this.leases.size };
    for (const call of await this.repository.claim(this.database, room)) {
      // After a long stall, a call that we still hold can fall due and come back to us.
      if (!this.leases.has(call.id)) this.queueFor(call.host).add(call);
      this.leases.set(call.id, leaseEnd);
    }
    for (const hostQueue of this.hostQueues.values()) this.advance(hostQueue);
  }

  private queueFor(host: string): HostQueue {
    const hostQueue = this.hostQueues.get(host) ?? new HostQueue(this.options.firstRetryMs);
    this.hostQueues.set(host, hostQueue);
    return hostQueue;
  }

  private advance(hostQueue: HostQueue): void {
    let call: ClaimedCall | undefined;
    while (!this.stopping && (call = hostQueue.begin())) {
      // A worker that was frozen must not send what another may have taken over.
      if (performance.now() < (this.leases.get(call.id) ?? 0)) {
        this.send(call, hostQueue);
      } else {
        hostQueue.end('skipped');
        this.postponed.push({ id: call.id, delayMs: 0 });
      }
    }
    if (this.stopping || hostQueue.isPaused) {
      for (const { id } of hostQueue.takeWaiting()) this.postponed.push({ id, delayMs: 0 });
    }
  }

  private send(call: ClaimedCall, hostQueue: HostQueue): void {
    const sending = attemptCall(this.outbound, call, this.options.timeoutMs).then((result) => {
      this.inFlight.delete(sending);
      hostQueue.end(result.hostStruggles ? 'struggled' : 'answered');
      this.settle(call, result);
      this.advance(hostQueue);
      this.worker.wake();
    });
    this.inFlight.add(sending);
  }

  private settle({ id, attempts }: ClaimedCall, { failure, retryable, retryAfterMs }: Attempt): void {
    if (retryable && attempts + 1 < this.options.maxAttempts) {
      this.postponed.push({ id, failure, delayMs: retryDelayMs(this.options.firstRetryMs, attempts, retryAfterMs) });
    } else {
      this.finished.push({ id, failure });
    }
  }

  /** Stores the results so far. They stay in memory until committed, so that a database outage repeats no call. */
  private async record(): Promise<void> {
    const [finished, postponed] = [[...this.finished], [...this.postponed]];
    if (finished.length + postponed.length === 0) return;
    await this.commitOutcomes(async (sql) => {
      await this.repository.postpone(sql, postponed);
      return this.repository.finish(sql, finished);
    });
    this.finished.splice(0, finished.length);
    this.postponed.splice(0, postponed.length);
    for (const { id } of [...finished, ...postponed]) this.leases.delete(id);
  }

  private async sweep(): Promise<void> {
    const expired = await this.commitOutcomes((sql) => this.repository.expire(sql, BATCH));
    const forgotten = await this.repository.forgetKeys(this.database, BATCH);
    if (Math.max(expired, forgotten) === BATCH) this.sweeper.wake();
  }

  /** Ends some calls and runs `onOutcomes` in the same transaction. Returns how many calls ended. */
  private async commitOutcomes(endCalls: (sql: Sql) => Promise<QueuedCallOutcome[]>): Promise<number> {
    const outcomes = await this.database.transaction(async (transaction) => {
      const ended = await endCalls(transaction);
      if (ended.length > 0) await this.options.onOutcomes?.(ended, transaction);
      return ended;
    });
    const delivered = outcomes.filter((outcome) => outcome.delivered).length;
    outcomesTotal.inc({ queue: this.options.table, outcome: 'delivered' }, delivered);
    outcomesTotal.inc({ queue: this.options.table, outcome: 'failed' }, outcomes.length - delivered);
    return outcomes.length;
  }
}
