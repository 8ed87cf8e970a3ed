import { OverloadedError } from './overloaded-error';

/** Bounds the total weight of work in flight. Work starts in the order in which it came. */
export class Semaphore {
  /** The limit on the total weight. A change to it takes effect when work next arrives or ends. */
  capacity: number;
  private used = 0;
  private readonly waiting: { weight: number; start: () => void }[] = [];

  constructor(private readonly limits: { name: string; capacity: number; maxWaiting: number }) {
    this.capacity = limits.capacity;
  }

  get inFlight(): number {
    return this.used;
  }

  get hasBacklog(): boolean {
    return this.waiting.length > 0;
  }

  /** Runs `work` once there is room for its weight. Rejects with `OverloadedError` if too much is already waiting. */
  async run<Result>(weight: number, work: () => Promise<Result>): Promise<Result> {
    if (this.waiting.length >= this.limits.maxWaiting)
      throw new OverloadedError(`too many ${this.limits.name} are waiting`);
    await new Promise<void>((start) => {
      this.waiting.push({ weight, start });
      this.startWhatFits();
    });
    try {
      return await work();
    } finally {
      this.used -= weight;
      this.startWhatFits();
    }
  }

  private startWhatFits(): void {
    for (let next = this.waiting[0]; next; next = this.waiting[0]) {
      // Work that is heavier than the whole capacity runs alone.
      if (this.used > 0 && this.used + next.weight > this.capacity) return;
      this.used += next.weight;
      this.waiting.shift();
      next.start();
    }
  }
}
