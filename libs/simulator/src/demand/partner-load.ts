/** How a simulated partner behaves under load. */
export interface PartnerBehaviour {
  /** How many requests per second the partner can handle. */
  capacity: number;
  /** The usual time to answer. Each answer is up to a quarter quicker or slower. */
  latencyMs: number;
  /** The share of requests, from 0 to 1, that end in a server error. */
  failureRate: number;
}

export type CallOutcome = 'answered' | 'refused' | 'failed';

const MAX_QUEUE_MS = 1_000;
/** The share by which an answer may be quicker or slower than usual. */
export const JITTER = 0.25;

/** Models a partner's queue. Requests beyond its capacity wait for up to a second, and any more are refused. */
export class PartnerLoad {
  private busyUntilMs = 0;

  constructor(private readonly behaviour: PartnerBehaviour) {}

  /** Adds a request to the queue. Returns how the request ends, and how long its answer takes. */
  scheduleReply(nowMs: number, random: () => number, slowdown = 1): { outcome: CallOutcome; delayMs: number } {
    const { capacity, latencyMs, failureRate } = this.behaviour;
    const queuedMs = Math.max(0, this.busyUntilMs - nowMs);
    if (queuedMs >= MAX_QUEUE_MS) return { outcome: 'refused', delayMs: 0 };
    this.busyUntilMs = nowMs + queuedMs + 1000 / capacity;
    const delayMs = Math.round(queuedMs + latencyMs * slowdown * (1 + JITTER * (2 * random() - 1)));
    return { outcome: random() < failureRate ? 'failed' : 'answered', delayMs };
  }
}
