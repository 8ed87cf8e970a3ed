/** Runs a job at an interval, never two runs at once. Stopping waits for the run in progress. */
export class Repeater {
  private timer?: NodeJS.Timeout;
  private running?: Promise<void>;
  private woken = false;
  private stopped = true;

  constructor(
    private readonly intervalMs: number,
    private readonly job: () => Promise<unknown>,
    private readonly onError: (error: unknown) => void,
  ) {}

  /** Runs the job now, and from then on every `intervalMs`, counted from start to start. */
  start(): void {
    this.stopped = false;
    this.wake();
  }

  /** Runs the job as soon as possible without waiting for the interval. */
  wake(): void {
    if (this.stopped) return;
    clearTimeout(this.timer);
    if (this.running) this.woken = true;
    else this.running = this.run();
  }

  async stop(): Promise<void> {
    this.stopped = true;
    clearTimeout(this.timer);
    await this.running;
  }

  private async run(): Promise<void> {
    const startedAt = performance.now();
    await Promise.resolve().then(this.job).catch(this.onError);
    this.running = undefined;
    if (this.stopped) return;
    const waitMs = this.woken ? 0 : Math.max(0, this.intervalMs - (performance.now() - startedAt));
    this.woken = false;
    this.timer = setTimeout(() => this.wake(), waitMs);
  }
}
