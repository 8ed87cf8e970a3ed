import { Injectable } from '@nestjs/common';
import { randomUUID } from 'node:crypto';
import { withDeadline } from '#basics/concurrency';
import { type AuctionResult, envelope, type Payload } from '#domain/events';
import { EventBus, REPLICA_ID } from '#platform/bus';
import { CircuitBreaker } from '#platform/outbound';

type AuctionRequest = Omit<Payload<'auction.requested'>, 'requestId' | 'replyKey'>;

interface PendingAuction {
  results: Map<string, AuctionResult>;
  expected: number;
  finish: () => void;
}

/**
 * Asks the exchange for bids by publishing `auction.requested`, and waits for the replies. They arrive in
 * `AuctionRepliesEvents`, which passes them to `receive`.
 */
@Injectable()
export class AuctionClient {
  private readonly pending = new Map<string, PendingAuction>();
  /** While the exchange or the broker is down, viewers should not each wait out the deadline. */
  private readonly breaker = new CircuitBreaker({ maxOpenMs: 2_000 });

  constructor(private readonly bus: EventBus) {}

  /** Returns the results that came back by the request's deadline, by session id. */
  async request(request: AuctionRequest): Promise<Map<string, AuctionResult>> {
    const results = new Map<string, AuctionResult>();
    if (!this.breaker.allow()) return results;
    const requestId = randomUUID();
    const answered = new Promise<void>((finish) => {
      this.pending.set(requestId, { results, expected: request.viewers.length, finish });
      const event = envelope('auction.requested', requestId, {
        ...request,
        requestId,
        replyKey: `${REPLICA_ID}/${requestId}`,
      });
      this.bus.publish([event]).catch(() => finish());
    });
    await withDeadline(answered, request.deadlineMs - Date.now(), undefined);
    this.pending.delete(requestId);
    if (results.size > 0) this.breaker.recordSuccess();
    else this.breaker.recordFailure();
    return results;
  }

  /** Adds a reply to the request that is waiting for it. A reply that comes after the deadline is ignored. */
  receive({ requestId, results }: Payload<'auction.completed'>): void {
    const pending = this.pending.get(requestId);
    if (!pending) return;
    for (const result of results)
      if (!pending.results.has(result.sessionId)) pending.results.set(result.sessionId, result);
    if (pending.results.size >= pending.expected) pending.finish();
  }
}
