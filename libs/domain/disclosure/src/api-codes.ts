const API_CODES = new Map([
  ['vpaid', [1, 2]],
  ['mraid', [3, 5, 6]],
  ['ormma', [4]],
  ['omid', [7]],
  ['simid', [8, 9]],
]);

/** Returns AdCOM 1.0's codes for the API frameworks that a player declares. An unknown framework has none. */
export const toApiCodes = (frameworks: readonly string[]): number[] =>
  frameworks.flatMap((name) => API_CODES.get(name) ?? []);
