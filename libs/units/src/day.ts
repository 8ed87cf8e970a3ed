export const DAY_MS = 86_400_000;

/** Whole days since 1970, in UTC. */
export const dayOf = (timeMs: number): number => Math.floor(timeMs / DAY_MS);
