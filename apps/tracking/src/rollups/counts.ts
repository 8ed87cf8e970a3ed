/** Fine enough for a day to begin in any time zone. */
export const PERIOD_MS = 15 * 60_000;

export const periodOf = (timeMs: number): number => Math.floor(timeMs / PERIOD_MS);

/**
 * The prefix of the metrics of fill: none for all that was decided, `given.` for what viewers were given, and `asked.`
 * for what had been decided for those same viewers.
 */
export type FillStage = '' | 'given.' | 'asked.';

/** Totals that are broken down by a name, stored as `group:name`. No name is a stranger's free choice. */
export type MetricGroup =
  'event' | 'error' | 'decisions' | `${FillStage}unfilledMs` | 'leftOut' | 'outcome' | 'trackerFailure';

export type Metric =
  | `${MetricGroup}:${string}`
  | 'revenueMicros'
  | 'costMicros'
  | 'skippedAds'
  | 'heldEvents'
  | 'adsDecided'
  | 'adsGiven'
  | `${FillStage}${'fullPods' | 'requestedMs' | 'filledMs'}`
  | `given.${'viewers' | 'adMs' | 'slateMs' | 'contentMs'}`
  | 'seenMs'
  | 'lateImpressions'
  | 'requests'
  | 'latencyMs'
  | 'trackersQueued'
  | 'trackersDelivered';

export type SeriesMetric = 'upstreamRequests' | 'viewerRequests' | 'impressions';

/** An amount to add, for a line and a period or for a break and a second. */
export interface Increment {
  id: number;
  time: number;
  metric: string;
  value: number;
}

function increase(increments: Map<string, Increment>, id: number, time: number, metric: string, value: number): void {
  if (value === 0) return;
  const key = `${id} ${time} ${metric}`;
  const known = increments.get(key);
  if (known) known.value += value;
  else increments.set(key, { id, time, metric, value });
}

/** What one transaction adds to the rollups, summed first so that a thousand beacons touch only a few rows. */
export class Counts {
  readonly byPeriod = new Map<string, Increment>();
  readonly bySecond = new Map<string, Increment>();

  add({ lineId, timeMs }: { lineId: number; timeMs: number }, metric: Metric, value = 1): void {
    increase(this.byPeriod, lineId, periodOf(timeMs), metric, Math.round(value));
  }

  /** Only a live break has a series. */
  addToSeries({ breakId, timeMs }: { breakId: number; timeMs: number }, metric: SeriesMetric, value = 1): void {
    if (breakId !== 0) increase(this.bySecond, breakId, Math.floor(timeMs / 1000), metric, value);
  }
}
