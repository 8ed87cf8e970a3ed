import { type BeforeApplicationShutdown, Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { groupBy } from '#basics/collections';
import type { Sql } from '#platform/database';
import type { CallQueue, QueuedCallOutcome } from '#platform/outbound';
import { type CountableEvent, decisionKeyOf } from '../countable-events/countable-event';
import { ErasedViewerRepository } from '../erased-viewers/erased-viewer.repository';
import { GivenAdFinder } from '../given-ads/given-ad-finder';
import { Counts } from '../rollups/counts';
import { RollupRepository } from '../rollups/rollup.repository';
import { parseRestOfChain, type PendingChain, toFirstCall } from './pending-chain';
import { planCalls } from './plan-calls';
import { TrackerCallRepository } from './tracker-call.repository';

/**
 * Queues the calls to advertisers' trackers for counted events, and counts how they end. Only the first call of a chain
 * is in the queue at any time. When it ends, delivered or not, the next one is queued.
 */
@Injectable()
export class TrackersService implements OnApplicationBootstrap, BeforeApplicationShutdown {
  private readonly queue: CallQueue;

  constructor(
    private readonly calls: TrackerCallRepository,
    private readonly givenAds: GivenAdFinder,
    private readonly erasedViewers: ErasedViewerRepository,
    private readonly rollups: RollupRepository,
  ) {
    this.queue = calls.createQueue((outcomes, transaction) => this.recordOutcomes(transaction, outcomes));
  }

  onApplicationBootstrap(): void {
    this.queue.start();
  }

  beforeApplicationShutdown(): Promise<void> {
    return this.queue.stop();
  }

  /** Queues the trackers of events that are being counted for the first time, in the transaction that counts them. */
  async enqueue(transaction: Sql, events: CountableEvent[], counts: Counts): Promise<void> {
    const byAd = groupBy(events, ({ subjectId, breakKey, slot }) => `${subjectId} ${breakKey} ${slot}`);
    const chains = (await Promise.all([...byAd.values()].map((ofAd) => this.planChains(transaction, ofAd)))).flat();
    for (const chain of chains) counts.add(chain, 'trackersQueued', chain.urls.length);
    await this.queue.enqueue(chains.flatMap(toFirstCall), transaction);
  }

  /** Drops the calls that have not been made for these sessions. Reports show them as failed. */
  async cancel(transaction: Sql, sessionIds: string[], counts: Counts): Promise<void> {
    for (const call of await this.calls.deleteForSessions(transaction, sessionIds)) {
      const rest = parseRestOfChain(call);
      counts.add(rest, 'trackerFailure:erased', 1 + rest.urls.length);
    }
  }

  /** Returns the chains of calls for some events of one ad. Returns none if the viewer's data is gone. */
  private async planChains(transaction: Sql, events: [CountableEvent, ...CountableEvent[]]): Promise<PendingChain[]> {
    const [first] = events;
    const givenAd = await this.givenAds.find(decisionKeyOf(first), first.slot, transaction);
    if (!givenAd) return [];
    const { subjectId: sessionId, reportKeyId, timeMs } = first;
    return planCalls(givenAd, events, Math.random).map((chain) => ({ sessionId, reportKeyId, timeMs, ...chain }));
  }

  /** Counts how some calls ended, and queues the next call of each chain that has one. */
  private async recordOutcomes(transaction: Sql, outcomes: QueuedCallOutcome[]): Promise<void> {
    const counts = new Counts();
    const unfinished: PendingChain[] = [];
    for (const outcome of outcomes) {
      const rest = parseRestOfChain(outcome);
      counts.add(rest, outcome.delivered ? 'trackersDelivered' : `trackerFailure:${outcome.reason}`);
      if (rest.urls.length > 0) unfinished.push(rest);
    }
    if (unfinished.length > 0) await this.enqueueNext(transaction, unfinished, counts);
    await this.rollups.add(transaction, counts);
  }

  /** Queues the next call of each chain, unless its viewer has been erased since the chain began. */
  private async enqueueNext(transaction: Sql, chains: PendingChain[], counts: Counts): Promise<void> {
    const sessionIds = chains.map(({ sessionId }) => sessionId);
    const erased = await this.erasedViewers.lockAndFindErased(transaction, sessionIds);
    const allowed: PendingChain[] = [];
    for (const chain of chains) {
      if (erased.has(chain.sessionId)) counts.add(chain, 'trackerFailure:erased', chain.urls.length);
      else allowed.push(chain);
    }
    await this.queue.enqueue(allowed.flatMap(toFirstCall), transaction);
  }
}
