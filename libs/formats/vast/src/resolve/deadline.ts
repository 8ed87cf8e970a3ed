/** One time limit for a whole chain of requests. */
export class Deadline {
  private readonly timer: NodeJS.Timeout;
  private readonly waiting: ((nothing: undefined) => void)[] = [];
  private isReached = false;

  constructor(
    timeoutMs: number,
    private readonly cancelled: AbortSignal | undefined,
  ) {
    this.timer = setTimeout(this.reach, timeoutMs);
    cancelled?.addEventListener('abort', this.reach);
    if (timeoutMs <= 0 || cancelled?.aborted) this.reach();
  }

  /** Resolves with the result of the work, or with undefined at the deadline, even if the work goes on. */
  race<T>(work: () => Promise<T>): Promise<T | undefined> {
    return new Promise((resolve, reject) => {
      if (this.isReached) return resolve(undefined);
      this.waiting.push(resolve);
      work().then(resolve, reject);
    });
  }

  release(): void {
    clearTimeout(this.timer);
    this.cancelled?.removeEventListener('abort', this.reach);
  }

  private readonly reach = (): void => {
    this.isReached = true;
    for (const resolve of this.waiting) resolve(undefined);
  };
}
