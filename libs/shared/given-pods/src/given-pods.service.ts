import { type BeforeApplicationShutdown, Injectable } from '@nestjs/common';
import { performance } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { Batcher } from '#basics/concurrency';
import type { BreakKey } from '#domain/breaks';
import { type Cut, lateBidResults, type StoredGivenPod } from '#domain/decisions';
import type { GivenTotals } from '#domain/events';
import type { SessionRef } from '#domain/sessions';
import { isTransient } from '#platform/database';
import { counter, logger } from '#platform/telemetry';
import { GivenPodRepository, type GivenPodWrite, type GivenPodWriteResult } from './given-pod.repository';

const log = logger('given-pods');
const podsTotal = counter('given_pods_total', 'Pods given to viewers, by whether they were full.', ['full']);
const secondsTotal = counter('given_seconds_total', 'Break time in given pods: ads, slate or content.', ['kind']);
const cutSecondsTotal = counter('cut_seconds_total', 'Given ads and slate that an early end of the break cut off.', [
  'kind',
]);
const leftOutTotal = counter('ads_left_out_total', 'Decided ads that were not given.', ['reason']);
const lostTotal = counter('given_pods_unrecorded_total', 'Pods that were sent as decided and could not be recorded.');
const lostResultsTotal = counter(
  'late_bid_results_dropped_total',
  'Pods whose late bid results could not be published',
);

/** This many records can wait for the database to come back. Any further pod is still sent, but is not recorded. */
const MAX_WAITING = 100_000;
const RETRY_MS = 500;
/** The record of a pod that has been sent waits at most this long for a rush to pass. */
const MAX_LAG_MS = 10_000;
/** A thread that works for more than this share of a sample's time is in a rush. */
const BUSY_SHARE = 0.8;
const SAMPLE_MS = 20;

function recordMetrics(totals: GivenTotals[]): void {
  for (const { given } of totals) {
    podsTotal.inc({ full: 'true' }, given.fullPods);
    podsTotal.inc({ full: 'false' }, given.viewers - given.fullPods);
    secondsTotal.inc({ kind: 'ads' }, given.adMs / 1000);
    secondsTotal.inc({ kind: 'slate' }, given.slateMs / 1000);
    secondsTotal.inc({ kind: 'content' }, given.contentMs / 1000);
    for (const [reason, count] of Object.entries(given.leftOut)) leftOutTotal.inc({ reason }, count);
  }
}

/** Records what viewers are given. Concurrent callers share a commit or a query. */
@Injectable()
export class GivenPodsService implements BeforeApplicationShutdown {
  private isStopping = false;
  private readonly reads = new Batcher({ name: 'given pod reads', concurrency: 2 }, (refs: SessionRef[]) =>
    this.repository.ofSessions(refs),
  );
  private readonly writes = new Batcher({ name: 'given pods', concurrency: 2 }, (writes: GivenPodWrite[]) =>
    this.insert(writes),
  );
  private readonly lateWrites = new Batcher(
    { name: 'pods that were sent as decided', maxQueued: MAX_WAITING },
    (writes: GivenPodWrite[]) => this.insertWithRetries(writes),
  );
  private readonly cuts = new Batcher({ name: 'cut pods', spacingMs: 50 }, (cuts: Cut[]) => this.cut(cuts));

  constructor(private readonly repository: GivenPodRepository) {}

  /** Returns the session's given pods by break key. */
  ofSession(session: SessionRef): Promise<Map<BreakKey, StoredGivenPod>> {
    return this.reads.add(session);
  }

  /** Records a pod that the viewer must not get until it is durable. */
  record(write: GivenPodWrite): Promise<GivenPodWriteResult> {
    return this.writes.add(write);
  }

  /** Records a pod that is sent without waiting. The write outlasts an outage of the database, and never rejects. */
  recordLater(write: GivenPodWrite): Promise<GivenPodWriteResult | undefined> {
    // The viewer's own strings are most of a decision's size, and the record needs none of them.
    const decision = write.decision && { ...write.decision, values: [] };
    return this.lateWrites.add({ ...write, decision }).catch(() => {
      lostTotal.inc();
      lostResultsTotal.inc(lateBidResults([write]).length);
      return undefined;
    });
  }

  recordCut(cut: Cut): Promise<void> {
    return this.cuts.add(cut);
  }

  async beforeApplicationShutdown(): Promise<void> {
    this.isStopping = true;
    await Promise.all([this.writes.drain(), this.lateWrites.drain(), this.cuts.drain()]);
  }

  private async insert(writes: GivenPodWrite[]): Promise<GivenPodWriteResult[]> {
    const { results, totals } = await this.repository.insert(writes);
    recordMetrics(totals);
    return results;
  }

  private async cut(cuts: Cut[]): Promise<void> {
    const totals = await this.repository.cut(cuts);
    const lostSeconds = (kind: 'adMs' | 'slateMs'): number =>
      Math.max(0, -totals.reduce((sum, { given }) => sum + given[kind], 0) / 1000);
    cutSecondsTotal.inc({ kind: 'ads' }, lostSeconds('adMs'));
    cutSecondsTotal.inc({ kind: 'slate' }, lostSeconds('slateMs'));
  }

  /** Resolves once this thread has time to spare, or at `untilMs`. */
  private async waitUntilIdle(untilMs: number): Promise<void> {
    while (Date.now() < untilMs && !this.isStopping) {
      const before = performance.eventLoopUtilization();
      await sleep(SAMPLE_MS);
      if (performance.eventLoopUtilization(before).utilization < BUSY_SHARE) return;
    }
  }

  private async insertWithRetries(writes: GivenPodWrite[]): Promise<GivenPodWriteResult[]> {
    await this.waitUntilIdle((writes[0]?.pod.fixedMs ?? 0) + MAX_LAG_MS);
    for (;;) {
      try {
        return await this.insert(writes);
      } catch (err) {
        if (isTransient(err) && !this.isStopping) await sleep(RETRY_MS);
        else {
          log.error({ err, pods: writes.length }, 'could not record pods that have been sent');
          throw err;
        }
      }
    }
  }
}
