import { Injectable } from '@nestjs/common';
import { setTimeout as sleep } from 'node:timers/promises';
import { OverloadedError, withDeadline } from '#basics/concurrency';
import { toMs } from '#basics/units';
import { type Decision, decisionKeyText } from '#domain/decisions';
import type { Session } from '#domain/sessions';
import { LoadShedder } from '#platform/http';
import { unknownSession } from '#shared/playback';
import { DecisionReader } from '#shared/read-models';
import { batchKeyOf, type BreakToFill } from '../demand/break-to-fill';
import { type CallAllowances, NO_CALLS, RateCapLimiter } from '../demand/rate-cap-limiter';
import { DecisionsService } from './decisions.service';

const MAX_PENDING = 20_000;
const MAX_BATCH = 250;
/** Viewers who arrive within this time share one batch and one commit. */
const GATHER_MS = 15;
/** The time allowed for storing a decision, on top of the deadline for demand. */
const STORE_BUDGET_MS = 1_000;

/** A viewer who is queued for a decision. */
interface Waiter {
  breakToFill: BreakToFill;
  session: Session;
  arrivedMs: number;
  settle: (stored: Promise<unknown>) => void;
}

/**
 * Decides for viewers who ask before anything has been decided for them. It gathers them into batches, and works under
 * the channel's `justInTimeDeadline` and the same rate caps as prefetch.
 */
@Injectable()
export class JustInTimeDecider {
  private readonly pending = new Map<string, Promise<Decision>>();
  /** The waiting viewers, oldest first, by the key of the batch that they can share. */
  private readonly queues = new Map<string, Waiter[]>();

  constructor(
    private readonly rateCapLimiter: RateCapLimiter,
    private readonly decisions: DecisionsService,
    private readonly reader: DecisionReader,
    private readonly shedder: LoadShedder,
  ) {}

  /**
   * Resolves with the viewer's stored decision, which is another replica's if that was stored first. A failure of
   * demand gives a poorer pod, and never a rejection.
   */
  decide(breakToFill: BreakToFill, session: Session): Promise<Decision> {
    const key = decisionKeyText({ sessionId: session.id, breakKey: breakToFill.breakKey });
    let decision = this.pending.get(key);
    if (decision) return decision;
    if (this.pending.size >= MAX_PENDING)
      return Promise.reject(new OverloadedError('too many viewers are waiting for a pod'));
    const budgetMs = toMs(breakToFill.channel.settings.justInTimeDeadline) + STORE_BUDGET_MS;
    decision = this.shedder
      .runOrRefuse(budgetMs, () => this.decideOnce(breakToFill, session))
      .finally(() => this.pending.delete(key));
    this.pending.set(key, decision);
    return decision;
  }

  private async decideOnce(breakToFill: BreakToFill, session: Session): Promise<Decision> {
    const key = { sessionId: session.id, breakKey: breakToFill.breakKey };
    const arrivedMs = Date.now();
    const prefetching = this.decisions.findRunningBatch(key);
    if (prefetching) {
      await withDeadline(prefetching, maxWaitMs(breakToFill), undefined);
      const prefetched = await this.reader.get(key);
      if (prefetched) return prefetched;
    }
    await new Promise((settle) => this.enqueue({ breakToFill, session, arrivedMs, settle }));
    const decision = await this.reader.get(key);
    // The session was erased meanwhile.
    if (!decision) throw unknownSession();
    return decision;
  }

  private enqueue(waiter: Waiter): void {
    const batchKey = batchKeyOf(waiter.breakToFill);
    const queue = this.queues.get(batchKey);
    if (queue) return void queue.push(waiter);
    const started = [waiter];
    this.queues.set(batchKey, started);
    void this.drainQueue(batchKey, started);
  }

  private async drainQueue(batchKey: string, queue: Waiter[]): Promise<void> {
    // The queue of a busy ad tag never empties, so each turn takes the time and the settings from its newest viewer.
    for (let newest = queue.at(-1); newest; newest = queue.at(-1)) {
      await this.decideWaiting(newest.breakToFill, queue).catch((error: Error) => {
        for (const { settle } of queue.splice(0)) settle(Promise.reject(error));
      });
      await sleep(GATHER_MS);
    }
    this.queues.delete(batchKey);
  }

  /** Starts batches for as many of the queued viewers as the rate caps allow, and for those who are overdue. */
  private async decideWaiting(breakToFill: BreakToFill, queue: Waiter[]): Promise<void> {
    const pace = queue.length / (maxWaitMs(breakToFill) / 1000);
    for (let isFullBatch = true; isFullBatch && queue.length > 0;) {
      const { viewerCount, allowances } = await this.rateCapLimiter.takeAllowances(
        breakToFill,
        Math.min(queue.length, MAX_BATCH),
        pace,
      );
      this.startBatch(breakToFill, queue.splice(0, viewerCount), allowances);
      isFullBatch = viewerCount === MAX_BATCH;
    }
    // Viewers who can wait no longer for the rate caps get what needs no call: campaigns, house ads, or nothing.
    const overdueMs = Date.now() - maxWaitMs(breakToFill);
    const overdue = queue.findLastIndex(({ arrivedMs }) => arrivedMs <= overdueMs) + 1;
    for (let left = overdue; left > 0; left -= MAX_BATCH)
      this.startBatch(breakToFill, queue.splice(0, Math.min(left, MAX_BATCH)), NO_CALLS);
  }

  private startBatch(breakToFill: BreakToFill, waiters: Waiter[], allowances: CallAllowances): void {
    const [oldest] = waiters;
    if (!oldest) return;
    const deadlineMs = oldest.arrivedMs + toMs(breakToFill.channel.settings.justInTimeDeadline);
    const sessions = waiters.map(({ session }) => session);
    const stored = this.decisions.decide(breakToFill, sessions, { timing: 'justInTime', allowances, deadlineMs });
    for (const { settle } of waiters) settle(stored);
  }
}

/** A viewer may spend half of the deadline waiting for a rate cap. The rest is for the calls. */
const maxWaitMs = ({ channel }: BreakToFill): number => toMs(channel.settings.justInTimeDeadline) / 2;
