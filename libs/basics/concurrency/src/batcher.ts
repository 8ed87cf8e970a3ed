import { OverloadedError } from './overloaded-error';

export interface BatcherOptions {
  /** What the items are called in the error for a full queue. */
  name: string;
  maxBatch?: number;
  /** How many items may wait. One more is refused with `OverloadedError`. */
  maxQueued?: number;
  /** How many batches may be in flight at once. */
  concurrency?: number;
  /** The least time between the starts of two batches that are not full. It trades latency for larger batches. */
  spacingMs?: number;
}

interface Waiter<Item, Result> {
  item: Item;
  resolve: (result: Result) => void;
  reject: (error: unknown) => void;
}

/**
 * Turns many small calls into few large ones: a group commit for writes, one query for many reads. An idle batcher
 * adds no wait; batches grow while the one before is in flight.
 */
export class Batcher<Item, Result = void> {
  private readonly options: Required<BatcherOptions>;
  private queue: Waiter<Item, Result>[] = [];
  private readonly inFlight = new Set<Promise<void>>();
  private scheduled = false;
  private lastStart = -Infinity;

  /** `flush` resolves to one result for each item, in order, or to undefined if the items have no results. */
  constructor(
    options: BatcherOptions,
    private readonly flush: (items: Item[]) => Promise<Result[] | void>,
  ) {
    this.options = { maxBatch: 1_000, maxQueued: 20_000, concurrency: 1, spacingMs: 0, ...options };
  }

  get queued(): number {
    return this.queue.length;
  }

  /** Queues an item. Resolves to its result once its batch is flushed, or rejects with the batch's error. */
  add(item: Item): Promise<Result> {
    if (this.queue.length >= this.options.maxQueued) {
      return Promise.reject(new OverloadedError(`too many ${this.options.name} are waiting`));
    }
    return new Promise((resolve, reject) => {
      this.queue.push({ item, resolve, reject });
      this.schedule();
    });
  }

  /** Resolves once nothing is queued or in flight. */
  async drain(): Promise<void> {
    while (this.queue.length > 0 || this.inFlight.size > 0) {
      this.startBatches();
      await Promise.race(this.inFlight);
    }
  }

  private schedule(): void {
    if (this.scheduled || this.queue.length === 0 || this.inFlight.size >= this.options.concurrency) return;
    this.scheduled = true;
    const start = (): void => {
      this.scheduled = false;
      this.startBatches();
    };
    const waitMs = this.lastStart + this.options.spacingMs - performance.now();
    if (waitMs >= 1 && this.queue.length < this.options.maxBatch) setTimeout(start, waitMs);
    else setImmediate(start);
  }

  private startBatches(): void {
    while (this.queue.length > 0 && this.inFlight.size < this.options.concurrency) {
      this.lastStart = performance.now();
      const batch = this.run(this.queue.splice(0, this.options.maxBatch)).then(() => {
        this.inFlight.delete(batch);
        this.schedule();
      });
      this.inFlight.add(batch);
    }
  }

  private async run(waiters: Waiter<Item, Result>[]): Promise<void> {
    try {
      const results = await this.flush(waiters.map(({ item }) => item));
      waiters.forEach(({ resolve }, index) => resolve(results?.[index] as Result));
    } catch (error) {
      for (const { reject } of waiters) reject(error);
    }
  }
}
