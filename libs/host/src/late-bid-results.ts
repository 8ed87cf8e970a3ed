import { type BeforeApplicationShutdown, Injectable } from '@nestjs/common';
import { EventBus } from '#bus';
import { type BidResult, envelope, type Payload } from '#events';
import { Batcher, chunk } from '#flow';
import type { Decision } from '#readers';
import { counter } from '#telemetry';

type Pod = Payload<'pods.fixed'>['pods'][number];

/** Each pod can hold the notice URLs of dozens of bids. */
const PODS_PER_EVENT = 10;

const droppedTotal = counter('late_bid_results_dropped_total', 'Pods whose late bid results could not be published');

/** The winners that were left out after all, and whether each spare got to play. */
function resultsOf({ sessionId, slots, podLength }: Decision, played: readonly number[], nowMs: number): BidResult[] {
  return slots.flatMap(({ sourceId: bidderId, receipt, priceMicros, expiresMs = Infinity }, slot): BidResult | [] => {
    const [isSpare, plays] = [slot >= podLength, played.includes(slot)];
    if (receipt === undefined || (plays && !isSpare)) return [];
    const bid = { sessionId, bidderId, receipt, slot };
    if (plays) return { ...bid, result: 'won', priceMicros };
    return { ...bid, result: isSpare ? 'outbid' : expiresMs < nowMs ? 'expired' : 'trimmed' };
  });
}

/** Tells the exchange what only a viewer's final pod shows. No viewer waits for that. */
@Injectable()
export class LateBidResults implements BeforeApplicationShutdown {
  private readonly pods = new Batcher<Pod>({ name: 'late bid results', spacingMs: 50, maxQueued: 100_000 }, (pods) =>
    this.publish(pods),
  );

  constructor(private readonly bus: EventBus) {}

  tell(channelId: number, decision: Decision, played: readonly number[]): void {
    const { breakKey, decidedMs } = decision;
    const bids = resultsOf(decision, played, Date.now());
    if (bids.length > 0) this.pods.add({ channelId, breakKey, decidedMs, bids }).catch(() => droppedTotal.inc());
  }

  beforeApplicationShutdown(): Promise<void> {
    return this.pods.drain();
  }

  private publish(all: Pod[]): Promise<void> {
    return this.bus.publish(
      chunk(all, PODS_PER_EVENT).map((pods) => envelope('pods.fixed', pods[0]?.bids[0]?.sessionId ?? '', { pods })),
    );
  }
}
