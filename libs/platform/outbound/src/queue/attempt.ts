import type { Outbound } from '../outbound';
import { OutboundError } from '../outbound-error';
import type { ClaimedCall } from './call.repository';

/** The result of one attempt at a call. */
export interface Attempt {
  /** Why the attempt failed. It is absent if the call was delivered. */
  failure?: string;
  retryable: boolean;
  /** Whether the host as a whole is in trouble, as opposed to this one URL. */
  hostStruggles: boolean;
  retryAfterMs?: number;
}

const OVERLOAD_STATUSES = new Set([408, 429, 502, 503, 504]);
const MAX_RETRY_DELAY_MS = 300_000;

export async function attemptCall(outbound: Outbound, call: ClaimedCall, timeoutMs: number): Promise<Attempt> {
  try {
    const headers = JSON.parse(call.headers) as Record<string, string>;
    const redirectHeaders = JSON.parse(call.redirectHeaders ?? '{}') as Record<string, string>;
    const { status, headers: answered } = await outbound.ping({
      url: call.url,
      trust: 'third-party',
      headers,
      headersAt: () => redirectHeaders,
      timeoutMs,
    });
    if (status < 400) return { retryable: false, hostStruggles: false };
    const hostStruggles = OVERLOAD_STATUSES.has(status);
    const retryAfterMs = parseRetryAfter(answered['retry-after'] ?? '');
    return { failure: `http_${status}`, retryable: hostStruggles || status >= 500, hostStruggles, retryAfterMs };
  } catch (error) {
    if (!(error instanceof OutboundError)) return { failure: 'internal', retryable: false, hostStruggles: false };
    return { failure: error.code.toLowerCase(), retryable: error.retryable, hostStruggles: error.retryable };
  }
}

/** Parses Retry-After, which is a number of seconds or a date (RFC 9110 §10.2.3), to milliseconds from now. */
function parseRetryAfter(value: string): number {
  return (/^\d+$/.test(value) ? Number(value) * 1000 : Date.parse(value) - Date.now()) || 0;
}

/** Returns a delay that doubles with each attempt. It has jitter, so that a burst does not come back as a burst. */
export function retryDelayMs(firstRetryMs: number, earlierAttempts: number, retryAfterMs = 0): number {
  const backOffMs = Math.min(firstRetryMs * 2 ** earlierAttempts, MAX_RETRY_DELAY_MS) * (0.5 + Math.random() / 2);
  return Math.max(backOffMs, Math.min(retryAfterMs, MAX_RETRY_DELAY_MS));
}
