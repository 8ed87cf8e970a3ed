const MAX_IN_FLIGHT = 2_000;
const SAMPLE_INTERVAL_MS = 20;
/** The weight of the newest sample: one pause for garbage collection is not yet overload. */
const SMOOTHING = 0.2;
/** An auction waits its turn in the event loop about this often: to be read, to ask, to hear, and to answer. */
const TURNS = 4;

/** Says when an auction could not be finished in time, so that it is turned away before it costs anything. */
export class LoadShedder {
  private inFlight = 0;
  private lagMs = 0;
  private timer?: NodeJS.Timeout;

  start(): void {
    let dueAt = performance.now() + SAMPLE_INTERVAL_MS;
    this.timer = setInterval(() => {
      const now = performance.now();
      this.lagMs += SMOOTHING * (Math.max(0, now - dueAt) - this.lagMs);
      dueAt = now + SAMPLE_INTERVAL_MS;
    }, SAMPLE_INTERVAL_MS).unref();
  }

  stop(): void {
    clearInterval(this.timer);
  }

  /** Nothing, and the work is not begun, if there is no room for it within `budgetMs`. */
  tryRun<Result>(budgetMs: number, work: () => Promise<Result>): Promise<Result> | undefined {
    if (this.inFlight >= MAX_IN_FLIGHT || this.lagMs * TURNS > budgetMs) return undefined;
    this.inFlight++;
    return work().finally(() => this.inFlight--);
  }
}
