import { DISPLAY_CLICK } from '#domain/beacons';
import { parseClockTime, parsePercent } from '#formats/vast';
import type { Metric } from '../rollups/counts';

/** Something that can happen to an ad, such as `impression`, `midpoint` or `error:401`. Each counts at most once. */
export interface EventKind {
  /** Two events of one ad are the same event if their kinds have the same name. */
  name: string;
  /** The metric that the event adds one to. An event without a metric only has its trackers called. */
  metric?: Metric;
  /** How far into the ad the event happens, for the kinds that mark a point in playback. */
  playheadMs?: number;
  /** The player's own error code or reason, for the advertiser's macros. */
  code?: number;
}

/** What must be known of an ad to tell which events a beacon implies. */
export interface AdTimeline {
  durationMs: number;
  /** The offsets of the advertiser's `progress` trackers. */
  progressMs: number[];
}

const QUARTILES = ['start', 'firstQuartile', 'midpoint', 'thirdQuartile', 'complete'];

/** The ranges of error codes that VAST 4.2 §2.3.6.3 and VMAP 1.0.1 define. */
const ERROR_CODES: [first: number, last: number][] = [
  [100, 102],
  [200, 206],
  [300, 304],
  [400, 411],
  [500, 503],
  [600, 604],
  [900, 902],
  [1000, 1008],
];

const countedKind = (name: string): EventKind => ({ name, metric: `event:${name}` });

/** Returns the name of the kind for reaching one of the advertiser's `progress` offsets. */
export const progressName = (offsetMs: number): string => `progress:${offsetMs}`;

/** Parses a `progress` offset, which is a time or a percentage of the ad. Returns undefined if it is neither. */
export function parseOffsetMs(offset: string | undefined, durationMs: number): number | undefined {
  const percent = parsePercent(offset);
  return percent === undefined ? parseClockTime(offset) : Math.round((durationMs * percent) / 100);
}

/** Returns the kind of the one event that a beacon names. Error codes outside the standards share one kind. */
export function toEventKind(event: string, detail?: string): EventKind {
  // A click on a companion or an icon is not counted. It only calls the trackers that our own URL displaced.
  if (event === DISPLAY_CLICK) return { name: `${event}:${detail}` };
  if (event !== 'error' && event !== 'verificationNotExecuted') return countedKind(event);
  const code = detail !== undefined && /^\d{1,6}$/.test(detail) ? Number(detail) : undefined;
  if (event !== 'error') return { ...countedKind(event), code };
  const isStandard = code !== undefined && ERROR_CODES.some(([first, last]) => code >= first && code <= last);
  const name: Metric = `error:${isStandard ? code : code === undefined ? 'unknown' : 'other'}`;
  return { name, metric: name, code };
}

/**
 * Returns the kind that a beacon names, and those of every quartile and `progress` offset that playback must have
 * passed to get there. Server-side reporting uses it. An impression is never implied.
 */
export function withImpliedKinds(event: string, detail: string | undefined, timeline: AdTimeline): EventKind[] {
  const { durationMs, progressMs } = timeline;
  const quartile = QUARTILES.indexOf(event);
  const quartiles = QUARTILES.map((name, index) => ({
    ...countedKind(name),
    playheadMs: Math.round((durationMs * index) / 4),
  }));
  const reachedMs = event === 'progress' ? parseOffsetMs(detail, durationMs) : quartiles[quartile]?.playheadMs;
  if (reachedMs === undefined) return [toEventKind(event, detail)];

  const isReached = ({ playheadMs }: { playheadMs: number }): boolean => playheadMs <= reachedMs;
  const offsets = progressMs.map((playheadMs) => ({ name: progressName(playheadMs), playheadMs })).filter(isReached);
  if (quartile < 0) return [countedKind(event), ...quartiles.filter(isReached), ...offsets];
  return [...quartiles.slice(0, quartile + 1), ...offsets];
}
