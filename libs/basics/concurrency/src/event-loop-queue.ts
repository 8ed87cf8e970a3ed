/**
 * Starts at most `perTurn` pieces of work in each turn of the event loop, and queues the rest in order of arrival.
 * Turns then stay short under any load, so timers fire, connections are accepted and other work gets its turn.
 */
export class EventLoopQueue {
  private waiting: { begin: () => void; sinceMs: number }[] = [];
  private head = 0;
  private startedThisTurn = 0;

  constructor(private readonly limits: { perTurn: number; maxWaiting: number }) {}

  /** How long the oldest queued work has waited, or 0 if the queue is empty. */
  get waitMs(): number {
    const first = this.waiting[this.head];
    return first ? performance.now() - first.sinceMs : 0;
  }

  /** Calls `begin` now or in a later turn. Returns false, and never calls it, if the queue is full. */
  enqueue(begin: () => void): boolean {
    if (this.waiting.length - this.head >= this.limits.maxWaiting) return false;
    if (this.startedThisTurn < this.limits.perTurn && this.head === this.waiting.length) this.start(begin);
    else this.waiting.push({ begin, sinceMs: performance.now() });
    return true;
  }

  private start(begin: () => void): void {
    if (this.startedThisTurn++ === 0) setImmediate(() => this.runNextTurn());
    begin();
  }

  private runNextTurn(): void {
    this.startedThisTurn = 0;
    for (let next; this.startedThisTurn < this.limits.perTurn && (next = this.waiting[this.head]);) {
      this.head++;
      this.start(next.begin);
    }
    if (this.head * 2 < this.waiting.length) return;
    this.waiting = this.waiting.slice(this.head);
    this.head = 0;
  }
}
