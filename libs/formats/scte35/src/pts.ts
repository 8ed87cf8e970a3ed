export const TICKS_PER_SECOND = 90_000;

/** Presentation times have 33 bits, so the clock wraps about every 26.5 hours. */
export const PTS_MODULUS = 2 ** 33;

/** Moves a time forward or back on the 33-bit clock. */
export function addPts(ptsTicks: number, deltaTicks: number): number {
  // Modulo, because a bit mask on a number would keep only 32 bits.
  return (((ptsTicks + deltaTicks) % PTS_MODULUS) + PTS_MODULUS) % PTS_MODULUS;
}

/** Ticks from one time to another by the shorter way round the clock: negative when `to` has already passed. */
export function ptsDistance(fromTicks: number, toTicks: number): number {
  const forward = addPts(toTicks, -fromTicks);
  return forward < PTS_MODULUS / 2 ? forward : forward - PTS_MODULUS;
}

export const ticksToSeconds = (ticks: number): number => ticks / TICKS_PER_SECOND;

export const secondsToTicks = (seconds: number): number => Math.round(seconds * TICKS_PER_SECOND);
