/** One time limit for a whole chain of requests. */
export class Deadline {
  private readonly controller = new AbortController();
  private readonly timer: NodeJS.Timeout;
  private readonly reached: Promise<undefined>;
  private reach = (): void => undefined;

  constructor(
    timeoutMs: number,
    private readonly cancelled: AbortSignal | undefined,
  ) {
    this.reached = new Promise((resolve) => {
      this.reach = () => {
        resolve(undefined);
        this.controller.abort();
      };
    });
    this.timer = setTimeout(this.reach, timeoutMs);
    cancelled?.addEventListener('abort', this.reach);
    if (timeoutMs <= 0 || cancelled?.aborted) this.reach();
  }

  /** The result of the work, or undefined at the deadline, even if the work takes no notice of the signal. */
  async race<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T | undefined> {
    const { signal } = this.controller;
    return signal.aborted ? undefined : Promise.race([this.reached, work(signal)]);
  }

  release(): void {
    clearTimeout(this.timer);
    this.cancelled?.removeEventListener('abort', this.reach);
  }
}
