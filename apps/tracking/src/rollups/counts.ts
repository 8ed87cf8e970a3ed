/** The rollups are kept by the quarter of an hour, which is fine enough for a day to begin in any time zone. */
export const PERIOD_MS = 15 * 60_000;

/** Returns the number of whole periods from 1970 to a time. */
export const periodOf = (timeMs: number): number => Math.floor(timeMs / PERIOD_MS);

/**
 * The prefix of a metric of fill. It is empty for all the pods that were decided, `given.` for the pods that viewers
 * were given, and `asked.` for what had been decided for those same viewers.
 */
export type FillStage = '' | 'given.' | 'asked.';

/** A total that is broken down by name, and stored as `group:name`. No caller or partner can make up a name. */
export type MetricGroup =
  'event' | 'error' | 'decisions' | `${FillStage}unfilledMs` | 'leftOut' | 'outcome' | 'trackerFailure';

/** Something that is totalled for each report key and period. These names are stored, so they must not change. */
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

/** Something that is totalled for each live break and second. */
export type SeriesMetric = 'upstreamRequests' | 'viewerRequests' | 'impressions';

/** The report key and the time under which an amount is counted. */
export interface CountTarget {
  reportKeyId: number;
  timeMs: number;
}

/** An amount to add to one row. `id` and `time` are a report key's id and a period, or a break's id and a second. */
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

/**
 * What one transaction adds to the rollups. It is summed in memory, so that a thousand beacons touch only a few rows.
 */
export class Counts {
  readonly byPeriod = new Map<string, Increment>();
  readonly bySecond = new Map<string, Increment>();

  add({ reportKeyId, timeMs }: CountTarget, metric: Metric, value = 1): void {
    increase(this.byPeriod, reportKeyId, periodOf(timeMs), metric, Math.round(value));
  }

  /** Adds to a live break's second-by-second series. Nothing else has a series, so a `breakId` of 0 is ignored. */
  addToSeries({ breakId, timeMs }: { breakId: number; timeMs: number }, metric: SeriesMetric, value = 1): void {
    if (breakId !== 0) increase(this.bySecond, breakId, Math.floor(timeMs / 1000), metric, value);
  }
}
