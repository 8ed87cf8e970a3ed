/** The rate of the MPEG clock, on which all times in a cue are counted. */
export const TICKS_PER_SECOND = 90_000;

/** The value at which presentation times wrap to zero. They have 33 bits, so the clock wraps about every 26.5 hours. */
export const PTS_MODULUS = 2 ** 33;

/**
 * Moves a time forward or back on the 33-bit clock.
 *
 * @example
 * ```ts
 * import { addPts, PTS_MODULUS } from 'breakwater/scte35';
 *
 * addPts(PTS_MODULUS - 10, 15); // => 5
 * ```
 */
export function addPts(ptsTicks: number, deltaTicks: number): number {
  // This uses modulo, because a bit mask on a number would keep only 32 bits.
  return (((ptsTicks + deltaTicks) % PTS_MODULUS) + PTS_MODULUS) % PTS_MODULUS;
}

/**
 * Returns the ticks from one time to another, by the shorter way round the 33-bit clock. The result is negative if
 * `toTicks` has already passed.
 *
 * @example
 * ```ts
 * import { PTS_MODULUS, ptsDistance } from 'breakwater/scte35';
 *
 * ptsDistance(PTS_MODULUS - 10, 5); // => 15
 * ptsDistance(90_000, 0); // => -90_000
 * ```
 */
export function ptsDistance(fromTicks: number, toTicks: number): number {
  const forward = addPts(toTicks, -fromTicks);
  return forward < PTS_MODULUS / 2 ? forward : forward - PTS_MODULUS;
}

/** Converts 90 kHz ticks to seconds. */
export const ticksToSeconds = (ticks: number): number => ticks / TICKS_PER_SECOND;

/** Converts seconds to the nearest whole number of 90 kHz ticks. */
export const secondsToTicks = (seconds: number): number => Math.round(seconds * TICKS_PER_SECOND);
