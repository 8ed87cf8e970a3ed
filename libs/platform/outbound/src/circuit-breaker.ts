export interface CircuitBreakerOptions {
  /** How many failures in a row open the circuit. */
  failureThreshold?: number;
  /** The length of the first pause. Each failed probe doubles it, up to `maxOpenMs`. */
  openMs?: number;
  maxOpenMs?: number;
  now?: () => number;
}

/**
 * Pauses calls to a failing partner, which spares both it and our deadlines. Call `allow` before each call, and record
 * the result afterwards.
 */
export class CircuitBreaker {
  private readonly options: Required<CircuitBreakerOptions>;
  private phase: 'closed' | 'open' | 'probing' = 'closed';
  private failures = 0;
  private pauseMs = 0;
  private probeAt = 0;

  constructor({ failureThreshold = 5, openMs = 1_000, maxOpenMs = 30_000, now }: CircuitBreakerOptions = {}) {
    this.options = { failureThreshold, openMs, maxOpenMs, now: now ?? (() => performance.now()) };
  }

  /** `half-open` means that the next `allow` lets one probe through. */
  get state(): 'closed' | 'open' | 'half-open' {
    if (this.phase === 'closed') return 'closed';
    return this.options.now() >= this.probeAt ? 'half-open' : 'open';
  }

  allow(): boolean {
    const { state } = this;
    if (state === 'half-open') {
      this.phase = 'probing';
      // A probe that never reports back must not keep the circuit open for ever.
      this.probeAt = this.options.now() + this.pauseMs;
    }
    return state !== 'open';
  }

  /** Calls that began before the circuit opened, and end during the pause, change nothing. */
  recordSuccess(): void {
    if (this.phase === 'open') return;
    this.phase = 'closed';
    this.failures = 0;
  }

  recordFailure(): void {
    const { failureThreshold, openMs, maxOpenMs } = this.options;
    if (this.phase === 'probing') this.open(Math.min(this.pauseMs * 2, maxOpenMs));
    else if (this.phase === 'closed' && ++this.failures >= failureThreshold) this.open(openMs);
  }

  private open(pauseMs: number): void {
    this.phase = 'open';
    this.pauseMs = pauseMs;
    this.probeAt = this.options.now() + pauseMs;
  }
}
