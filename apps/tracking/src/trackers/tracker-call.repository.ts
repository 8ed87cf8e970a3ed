import { Injectable } from '@nestjs/common';
import { Database, type Sql } from '#platform/database';
import { CallQueue, type CallQueueOptions, Outbound } from '#platform/outbound';

/**
 * Owns `tracking_calls`, the table of the durable queue of calls to trackers. A row is one call, and its `tag` holds
 * the rest of the call's chain, as `pending-chain.ts` writes it.
 */
@Injectable()
export class TrackerCallRepository {
  constructor(
    private readonly database: Database,
    private readonly outbound: Outbound,
  ) {}

  /** Creates the queue that works the table. `onOutcomes` runs in the transaction that records how calls ended. */
  createQueue(onOutcomes: CallQueueOptions['onOutcomes']): CallQueue {
    return new CallQueue(this.database, this.outbound, { table: 'tracking_calls', onOutcomes });
  }

  /** Deletes the queued calls of these sessions, and returns their tags. */
  deleteForSessions(transaction: Sql, sessionIds: string[]): Promise<{ tag: string }[]> {
    return transaction.query(
      `DELETE FROM tracking_calls WHERE substring(tag FROM '^\\{"sessionId":"([^"]+)"') = ANY($1) RETURNING tag`,
      [sessionIds],
    );
  }
}
