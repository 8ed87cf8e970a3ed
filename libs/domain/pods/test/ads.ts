/** An ad of so many seconds at a CPM. */
export const ad = (id, seconds, cpm, more = {}) => ({
  id,
  durationMs: Math.round(seconds * 1000),
  priceMicros: cpm * 1000,
  ...more,
});

export const adsOf = (pod) => pod.ads.map(({ candidate }) => candidate);

export const idsOf = (entries) => entries.map((entry) => entry.candidate.id);

export const reasonsOf = (pod) =>
  Object.fromEntries(
    pod.losers.map(({ candidate, reason, lostTo }) => [candidate.id, lostTo ? `${reason} ${lostTo}` : reason]),
  );
