import { Injectable, type OnModuleDestroy, type OnModuleInit } from '@nestjs/common';
import { setTimeout as sleep } from 'node:timers/promises';
import { EventLoopQueue, LoopLag, OverloadedError } from '#basics/concurrency';
import { counter } from '#platform/telemetry';

const shedTotal = counter('shed_total', 'New sessions and just-in-time decisions refused because of overload.');

/** This many jobs may be in flight however slow the process is, so that it goes on working at its capacity. */
const ALWAYS_ADMITTED = 300;
const MAX_LAG_MS = 50;
/** When players queue for longer than this, stored pods are waiting behind new work, so far fewer jobs are let in. */
const LONG_QUEUE_MS = 200;
/** A burst makes a long queue too, so the lower limit applies only once the queue has lasted this long. */
const SUSTAINED_MS = 1_000;
const ADMITTED_IN_LONG_QUEUE = 32;
/** The process counts as behind when more than this many jobs have overrun their time. Fewer may just be slow. */
const MAX_OVERDUE = 50;
const RECOUNT_MS = 100;
/** Shedding is reported for this long after a refusal, which is longer than the pauses between refusals. */
const REPORTED_FOR_MS = 3_000;

/** These errors are made once, because a stack trace would cost more than the rest of the refusal. */
const REFUSAL = new OverloadedError('new work is being refused');
const QUEUE_IS_FULL = new OverloadedError("too many players' requests are waiting");

/**
 * Sheds load by refusing the work that a viewer can ask for again, so that announcements, cues, beacons and stored pods
 * keep their speed. It does so while much of that work is in flight and the process is behind. The process is behind
 * when the event loop or the queue of players lags, which means too little CPU, or when jobs overrun their time, which
 * means a queue downstream.
 */
@Injectable()
export class LoadShedder implements OnModuleInit, OnModuleDestroy {
  /**
   * The queue of players' requests. In each turn of the event loop it starts at most 32, which is how many connections
   * the host can accept in a turn. Otherwise a viewer with a new connection would wait behind all the others.
   */
  private readonly players = new EventLoopQueue({ perTurn: 32, maxWaiting: 50_000 });
  private readonly lag = new LoopLag();
  private readonly jobs = new Set<{ dueAt: number }>();
  private overdue = { count: 0, countedAt: -Infinity };
  private longQueueSince?: number;
  private refusedAt = -Infinity;

  /** Whether anything was refused in the last few seconds. */
  get isShedding(): boolean {
    return performance.now() - this.refusedAt < REPORTED_FOR_MS;
  }

  /**
   * Queues a player's request, so that requests start in order and hold up nothing else. Returns an error if the queue
   * is full.
   */
  queuePlayer(begin: () => void): OverloadedError | undefined {
    return this.players.enqueue(begin) ? undefined : QUEUE_IS_FULL;
  }

  /** Delays work that can wait. Resolves when players are no longer kept waiting, or after `atMostMs`. */
  async yieldToPlayers(atMostMs: number): Promise<void> {
    const untilMs = performance.now() + atMostMs;
    while (this.players.waitMs > MAX_LAG_MS && performance.now() < untilMs) await sleep(MAX_LAG_MS);
  }

  onModuleInit(): void {
    this.lag.start();
  }

  onModuleDestroy(): void {
    this.lag.stop();
  }

  /** Returns the error to answer with if there is no room for more work, and counts that refusal. */
  checkCapacity(): OverloadedError | undefined {
    if (this.hasRoom()) return undefined;
    this.refusedAt = performance.now();
    shedTotal.inc();
    return REFUSAL;
  }

  /** Runs `work`, which should be over within `budgetMs`, or rejects with `OverloadedError` without beginning it. */
  runOrRefuse<Result>(budgetMs: number, work: () => Promise<Result>): Promise<Result> {
    const refusal = this.checkCapacity();
    if (refusal) return Promise.reject(refusal);
    const job = { dueAt: performance.now() + budgetMs };
    const running = work().finally(() => this.jobs.delete(job));
    this.jobs.add(job);
    return running;
  }

  private hasRoom(): boolean {
    const { waitMs } = this.players;
    const now = performance.now();
    this.longQueueSince = waitMs > LONG_QUEUE_MS ? (this.longQueueSince ?? now) : undefined;
    const isSustained = now - (this.longQueueSince ?? now) > SUSTAINED_MS;
    if (this.jobs.size < (isSustained ? ADMITTED_IN_LONG_QUEUE : ALWAYS_ADMITTED)) return true;
    return Math.max(this.lag.ms, waitMs) <= MAX_LAG_MS && this.countOverdue() <= MAX_OVERDUE;
  }

  private countOverdue(): number {
    const now = performance.now();
    if (now - this.overdue.countedAt >= RECOUNT_MS) {
      this.overdue = { count: [...this.jobs].filter(({ dueAt }) => dueAt < now).length, countedAt: now };
    }
    return this.overdue.count;
  }
}
