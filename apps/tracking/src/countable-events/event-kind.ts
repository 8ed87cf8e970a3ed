import { DISPLAY_CLICK } from '#domain/beacons';
import { parseClockTime, parsePercent } from '#formats/vast';
import type { Metric } from '../rollups/counts';

/** Something that can happen to one ad, at most once. */
export interface EventKind {
  /** Two marks of one ad with the same name are the same event. */
  name: string;
  /** What it adds one to. A mark without one only fires trackers. */
  metric?: Metric;
  /** How far into the ad it is, for a mark that says so. */
  playheadMs?: number;
  /** The player's own error code or reason, for the advertiser's macros. */
  code?: number;
}

/** What a beacon's marks depend on. */
export interface AdTimeline {
  durationMs: number;
  /** The offsets of the advertiser's `progress` trackers. */
  progressMs: number[];
}

const QUARTILES = ['start', 'firstQuartile', 'midpoint', 'thirdQuartile', 'complete'];

/** The runs of codes in VAST 4.2 §2.3.6.3, and those of VMAP 1.0.1. */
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

export const progressName = (offsetMs: number): string => `progress:${offsetMs}`;

/** A `progress` offset, given as a time or as a share of the ad. */
export function parseOffsetMs(offset: string | undefined, durationMs: number): number | undefined {
  const percent = parsePercent(offset);
  return percent === undefined ? parseClockTime(offset) : Math.round((durationMs * percent) / 100);
}

/** The one mark that a beacon names. */
export function toEventKind(event: string, detail?: string): EventKind {
  // A click on a companion or an icon is not counted. It only fires the trackers that our own displaced.
  if (event === DISPLAY_CLICK) return { name: `${event}:${detail}` };
  if (event !== 'error' && event !== 'verificationNotExecuted') return countedKind(event);
  const code = detail !== undefined && /^\d{1,6}$/.test(detail) ? Number(detail) : undefined;
  if (event !== 'error') return { ...countedKind(event), code };
  const isStandard = code !== undefined && ERROR_CODES.some(([first, last]) => code >= first && code <= last);
  const name: Metric = `error:${isStandard ? code : code === undefined ? 'unknown' : 'other'}`;
  return { name, metric: name, code };
}

/**
 * For server-side reporting: the beacon's mark, and those of every point that playback must have passed to get there.
 * An impression is never among the implied ones.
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
