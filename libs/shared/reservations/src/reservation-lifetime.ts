import { isOver, type LiveBreak } from '#domain/breaks';

/**
 * An ad stays reserved for this long after it should have ended, while the player loads it and its beacon is counted.
 */
export const RESERVATION_GRACE_MS = 30_000;
/** A live break's reservations last this long after it, for viewers behind the live edge and beacons on their way. */
const LIVE_GRACE_MS = 90_000;

/** Tells whether the reservations that were made for a break have ended. */
export const reservationsHaveEnded = (liveBreak: LiveBreak, nowMs: number): boolean =>
  isOver(liveBreak, nowMs, LIVE_GRACE_MS);
