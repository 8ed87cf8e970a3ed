import { ApiError } from './api-error';

const MAX_CALLERS = 100_000;

/** Counts each caller's requests in the current second, in this process. */
export class RateLimit {
  private readonly counts = new Map<string, number>();
  private second = 0;

  /** A `perSecond` of 0 is no limit. */
  constructor(
    private readonly perSecond: number,
    private readonly callerName: string,
  ) {}

  /** The refusal, for a caller who is over the limit. */
  check(caller: string, nowMs: number): ApiError | undefined {
    if (this.perSecond === 0) return undefined;
    const second = Math.floor(nowMs / 1000);
    if (second !== this.second || this.counts.size >= MAX_CALLERS) this.counts.clear();
    this.second = second;
    const count = (this.counts.get(caller) ?? 0) + 1;
    this.counts.set(caller, count);
    if (count <= this.perSecond) return undefined;
    return new ApiError(
      'RESOURCE_EXHAUSTED',
      `More than ${this.perSecond} requests a second from this ${this.callerName}`,
    );
  }
}
