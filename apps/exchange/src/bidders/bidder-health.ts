import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import type { Bidder, Channel } from '#domain/channels';
import { CircuitBreaker } from '#platform/outbound';

const FAILURES_TO_OPEN = 10;

/** One bidder's circuit breaker, with the rule for which failures count. */
class BidderBreaker {
  readonly circuit = new CircuitBreaker({ failureThreshold: FAILURES_TO_OPEN });
  private answeredAt = 0;

  recordAnswer(): void {
    this.answeredAt = performance.now();
    this.circuit.recordSuccess();
  }

  /**
   * Counts a failure, unless the bidder has answered another call since this one began. The last calls of a burst all
   * time out in a row, which says nothing against a bidder that answered the rest.
   */
  recordFailure(startedAt: number): void {
    if (this.answeredAt <= startedAt) this.circuit.recordFailure();
  }
}

/** Holds this replica's circuit breaker for each bidder. A bidder whose URL changes gets a new one. */
@Injectable()
export class BidderHealth {
  private readonly byBidder = new LRUCache<string, BidderBreaker>({
    max: 50_000,
    memoMethod: () => new BidderBreaker(),
  });

  breakerFor(channel: Channel, { id, url }: Bidder): BidderBreaker {
    return this.byBidder.memo(`${channel.id}/${id}/${url}`);
  }
}
