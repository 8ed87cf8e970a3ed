import { chunk } from '#basics/collections';
import type { Envelope, Topic } from '#domain/events';
import type { DeadLetterRepository } from './dead-letters/dead-letter.repository';
import { Dispatcher } from './dispatcher';
import { BusUnavailableError } from './errors';
import type { EventRecord } from './record';
import { type Subscription, Transport } from './transport';
import { DRAIN_TIMEOUT_MS, until } from './waiting';

/** Publishes by calling the handlers directly. There is no queue, so a temporary failure goes back to the publisher. */
export class InProcessTransport extends Transport {
  private readonly dispatchers: Dispatcher[] = [];
  private running = 0;

  constructor(private readonly deadLetters: DeadLetterRepository) {
    super();
  }

  subscribe(subscription: Subscription): void {
    this.dispatchers.push(
      new Dispatcher(subscription, {
        beforeRetry: (error) => Promise.reject(error as Error),
        deadLetter: (record, error) => this.deadLetters.add(subscription, record, error),
      }),
    );
  }

  publish(events: readonly Envelope[]): Promise<void> {
    const calls: Promise<void>[] = [];
    for (const dispatcher of this.dispatchers) {
      const { topic, keyPrefix } = dispatcher.subscription;
      const wanted = events.filter(({ type, key }) => type === topic && key.startsWith(keyPrefix));
      if (wanted.length > 0)
        calls.push(dispatchInBatches(wanted, dispatcher.subscription, (batch) => dispatcher.dispatchEvents(batch)));
    }
    return this.awaitAll(calls);
  }

  async publishRecords(topic: Topic, records: EventRecord[], onlyGroup?: string): Promise<void> {
    const receivers = this.dispatchers.filter(
      ({ subscription }) => subscription.topic === topic && subscription.group === (onlyGroup ?? subscription.group),
    );
    if (onlyGroup !== undefined && receivers.length === 0) {
      throw new BusUnavailableError(`nothing in this process handles ${topic} for ${onlyGroup}`);
    }
    const calls = receivers.map((dispatcher) => {
      const wanted = records.filter(({ key }) => key.startsWith(dispatcher.subscription.keyPrefix));
      return dispatchInBatches(wanted, dispatcher.subscription, (batch) => dispatcher.dispatchRecords(batch));
    });
    await this.awaitAll(calls);
  }

  start(): Promise<void> {
    return Promise.resolve();
  }

  isFlowing(): boolean {
    return true;
  }

  checkHealth(): void {
    // There is no connection that could be down.
  }

  async drain(): Promise<void> {
    await until(() => this.running === 0, DRAIN_TIMEOUT_MS);
  }

  close(): Promise<void> {
    return Promise.resolve();
  }

  private async awaitAll(calls: Promise<void>[]): Promise<void> {
    this.running++;
    try {
      await settleAll(calls);
    } finally {
      this.running--;
    }
  }
}

/** Works like `Promise.all`, but waits for every call to end before it rejects. */
async function settleAll(calls: Promise<void>[]): Promise<void> {
  if (calls.length === 1) return calls[0];
  for (const result of await Promise.allSettled(calls)) if (result.status === 'rejected') throw result.reason;
}

function dispatchInBatches<Item>(
  items: Item[],
  { maxBatch, concurrency }: Subscription,
  dispatch: (batch: Item[]) => Promise<void>,
): Promise<void> {
  if (items.length <= maxBatch) return dispatch(items);
  const batches = chunk(items, maxBatch).values();
  const work = async (): Promise<void> => {
    for (const batch of batches) await dispatch(batch);
  };
  return settleAll(Array.from({ length: Math.min(concurrency, items.length) }, work));
}
