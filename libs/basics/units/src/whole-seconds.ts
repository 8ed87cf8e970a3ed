// Partners are told lengths in whole seconds. A limit is rounded to the nearest only if an ad of that length would be
// accepted, so 29.97 s is 30 within a tolerance of 30 ms or more, and 29 otherwise.

const UNDER_HALF_A_SECOND_MS = 499;

export const secondsAtMost = (limitMs: number, toleranceMs: number): number =>
  Math.floor((limitMs + Math.min(toleranceMs, UNDER_HALF_A_SECOND_MS)) / 1000);

export const secondsAtLeast = (limitMs: number, toleranceMs: number): number =>
  Math.ceil(Math.max(0, limitMs - Math.min(toleranceMs, UNDER_HALF_A_SECOND_MS)) / 1000);
