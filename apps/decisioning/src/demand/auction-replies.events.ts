import { Controller } from '@nestjs/common';
import type { Envelope } from '#domain/events';
import { OnEvents, REPLICA_ID } from '#platform/bus';
import { AuctionClient } from './auction-client';

/** Receives bids from the exchange. Every replica listens, and reads only the replies to its own requests. */
@Controller()
export class AuctionRepliesEvents {
  constructor(private readonly auctions: AuctionClient) {}

  @OnEvents('auction.completed', { group: 'decisioning', broadcast: true, keyPrefix: REPLICA_ID })
  auctionCompleted(events: Envelope<'auction.completed'>[]): void {
    for (const { data } of events) this.auctions.receive(data);
  }
}
