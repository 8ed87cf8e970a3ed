import { ApiError } from './api-error';

const MAX_CALLERS = 100_000;

/** Counts each caller's requests in the current second, in this process. */
export class RateLimiter {
  private readonly counts = new Map<string, number>();
  /** The error is made once, because a stack trace would cost more than the rest of the refusal. */
  private readonly refusal: ApiError;
  private second = 0;

  /** A `perSecond` of 0 means no limit. */
  constructor(
    private readonly perSecond: number,
    callerName: string,
    counted = 'requests',
  ) {
    const message = `More than ${perSecond} ${counted} a second from this ${callerName}`;
    this.refusal = new ApiError('RESOURCE_EXHAUSTED', message);
  }

  /** Counts a request. Returns the 429 to answer with if the caller is over the limit. */
  check(caller: string, nowMs: number): ApiError | undefined {
    if (this.perSecond === 0) return undefined;
    const count = this.currentCount(caller, nowMs) + 1;
    this.counts.set(caller, count);
    return count > this.perSecond ? this.refusal : undefined;
  }

  /** Returns what `check` would, without counting a request. */
  peek(caller: string, nowMs: number): ApiError | undefined {
    return this.perSecond > 0 && this.currentCount(caller, nowMs) >= this.perSecond ? this.refusal : undefined;
  }

  private currentCount(caller: string, nowMs: number): number {
    const second = Math.floor(nowMs / 1000);
    if (second !== this.second || this.counts.size >= MAX_CALLERS) this.counts.clear();
    this.second = second;
    return this.counts.get(caller) ?? 0;
  }
}
