const SAMPLE_INTERVAL_MS = 20;
/** The weight of the newest sample. It is low so that one pause for garbage collection does not count as overload. */
const SMOOTHING = 0.2;

/** Measures how long work has recently had to wait for its turn in the event loop, as a moving average. */
export class LoopLag {
  ms = 0;
  private timer?: NodeJS.Timeout;

  start(): void {
    let dueAt = performance.now() + SAMPLE_INTERVAL_MS;
    this.timer = setInterval(() => {
      const now = performance.now();
      this.ms += SMOOTHING * (Math.max(0, now - dueAt) - this.ms);
      dueAt = now + SAMPLE_INTERVAL_MS;
    }, SAMPLE_INTERVAL_MS).unref();
  }

  stop(): void {
    clearInterval(this.timer);
  }
}
