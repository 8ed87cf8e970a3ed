import { Injectable } from '@nestjs/common';
import { Database } from '#platform/database';
import { CallQueue, type Outbound } from '#platform/outbound';

/** Gives access to `exchange_calls`, the table in which bid notices wait until their bidder has accepted them. */
@Injectable()
export class BidNoticeRepository {
  constructor(private readonly database: Database) {}

  createQueue(outbound: Outbound): CallQueue {
    return new CallQueue(this.database, outbound, { table: 'exchange_calls' });
  }
}
