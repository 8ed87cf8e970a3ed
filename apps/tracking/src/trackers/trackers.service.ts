import { type BeforeApplicationShutdown, Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { groupBy } from '#basics/collections';
import { Database, type Sql } from '#platform/database';
import { type CallOutcome, CallQueue, Outbound, type QueuedCall } from '#platform/outbound';
import { decisionKeyOf, type CountableEvent } from '../countable-events/countable-event';
import { erasedAmong } from '../erased-viewers/erased-viewer.repository';
import { saveTally } from '../rollups/rollup.repository';
import { Counts } from '../rollups/counts';
import { planCalls } from './plan-calls';
import { GivenAdFinder } from '../given-ads/given-ad-finder';

/** Travels with a call as its tag. */
interface Chain {
  sessionId: string;
  lineId: number;
  timeMs: number;
  /** The URLs to call once this one has ended, with the headers for them. */
  next: string[];
  headers?: Record<string, string>;
  redirectHeaders?: Record<string, string>;
}

function firstCall(chain: Chain): QueuedCall[] {
  const { sessionId, lineId, timeMs, headers, redirectHeaders } = chain;
  const [url, ...next] = chain.next;
  if (url === undefined) return [];
  const rest: Chain = { sessionId, lineId, timeMs, next, ...(next.length > 0 && { headers, redirectHeaders }) };
  return [{ url, headers, redirectHeaders, tag: JSON.stringify(rest) }];
}

/** Fires advertisers' trackers in server-side reporting, and those that a player's VAST version had no place for. */
@Injectable()
export class TrackersService implements OnApplicationBootstrap, BeforeApplicationShutdown {
  private readonly queue: CallQueue;

  constructor(
    database: Database,
    outbound: Outbound,
    private readonly shownAds: GivenAdFinder,
  ) {
    this.queue = new CallQueue(database, outbound, {
      table: 'tracking_calls',
      onOutcomes: (outcomes, transaction) => this.conclude(outcomes, transaction),
    });
  }

  onApplicationBootstrap(): void {
    this.queue.start();
  }

  beforeApplicationShutdown(): Promise<void> {
    return this.queue.stop();
  }

  /** For entries that are being counted for the first time, in the transaction that counts them. */
  async enqueue(transaction: Sql, entries: CountableEvent[], tally: Counts): Promise<void> {
    const byAd = groupBy(entries, ({ subjectId, breakKey, slot }) => `${subjectId} ${breakKey} ${slot}`);
    const chains = (await Promise.all([...byAd.values()].map((ofAd) => this.chainsOf(ofAd, transaction)))).flat();
    for (const chain of chains) tally.add(chain, 'trackersQueued', chain.next.length);
    await this.queue.enqueue(chains.flatMap(firstCall), transaction);
  }

  /** Drops the calls that have not been made for these sessions. Reports show them as failed. */
  async cancel(transaction: Sql, sessionIds: string[], tally: Counts): Promise<void> {
    const rows = await transaction.query<{ tag: string }>(
      `DELETE FROM tracking_calls WHERE substring(tag FROM '^\\{"sessionId":"([^"]+)"') = ANY($1) RETURNING tag`,
      [sessionIds],
    );
    for (const { tag } of rows) {
      const chain = JSON.parse(tag) as Chain;
      tally.add(chain, 'trackerFailure:erased', 1 + chain.next.length);
    }
  }

  private async chainsOf(entries: [CountableEvent, ...CountableEvent[]], transaction: Sql): Promise<Chain[]> {
    const [first] = entries;
    const shown = await this.shownAds.find(decisionKeyOf(first), first.slot, transaction);
    if (!shown) return [];
    const { subjectId: sessionId, lineId, timeMs } = first;
    return planCalls(shown, entries, Math.random).map(({ urls: next, headers, redirectHeaders }) => ({
      sessionId,
      lineId,
      timeMs,
      next,
      headers,
      redirectHeaders,
    }));
  }

  private async conclude(outcomes: CallOutcome[], transaction: Sql): Promise<void> {
    const tally = new Counts();
    const unfinished: Chain[] = [];
    for (const outcome of outcomes) {
      const chain = JSON.parse(outcome.tag) as Chain;
      tally.add(chain, outcome.delivered ? 'trackersDelivered' : `trackerFailure:${outcome.reason}`);
      if (chain.next.length > 0) unfinished.push(chain);
    }
    if (unfinished.length > 0) await this.enqueueNext(transaction, unfinished, tally);
    await saveTally(transaction, tally);
  }

  private async enqueueNext(transaction: Sql, chains: Chain[], tally: Counts): Promise<void> {
    const sessionIds = chains.map(({ sessionId }) => sessionId);
    const erased = await erasedAmong(transaction, sessionIds);
    const calls: QueuedCall[] = [];
    for (const chain of chains) {
      if (erased.has(chain.sessionId)) tally.add(chain, 'trackerFailure:erased', chain.next.length);
      else calls.push(...firstCall(chain));
    }
    await this.queue.enqueue(calls, transaction);
  }
}
