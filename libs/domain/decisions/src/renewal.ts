import { type LiveBreak, MAX_HOLD_BACK_MS } from '#domain/breaks';
import type { Decision } from './decision';
import { goodUntilMs } from './refit';

/** While a break is late, a decision is made again this long before its first ad would expire. */
export const RENEWAL_LEAD_MS = 1_000;

/** The replica that renews may take this long to learn that the break has started. */
const NEWS_LAG_MS = 5_000;
/** A pod that is sent as decided is recorded within this time. */
const RECORDING_MS = 30_000;

/** Tells whether a newer decision may have replaced this one, or may do so before a pod given now is recorded. */
export function mayBeReplaced(decision: Decision, liveBreak: LiveBreak, nowMs: number): boolean {
  const { startMs, detectedMs = 0, expectedStartMs = 0 } = liveBreak;
  const lastRenewalMs = startMs === undefined ? nowMs + RECORDING_MS : Math.max(startMs, detectedMs) + NEWS_LAG_MS;
  const neededMs =
    Math.max(lastRenewalMs, expectedStartMs) + RENEWAL_LEAD_MS + (decision.mayPlayHls ? MAX_HOLD_BACK_MS : 0);
  return decision.timing === 'prefetched' && (decision.awaitsRenewal === true || goodUntilMs(decision) < neededMs);
}
