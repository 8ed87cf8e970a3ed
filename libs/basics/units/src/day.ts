export const HOUR_MS = 3_600_000;
export const DAY_MS = 24 * HOUR_MS;

/** Returns the number of whole days since 1970, in UTC. */
export const epochDay = (timeMs: number): number => Math.floor(timeMs / DAY_MS);
