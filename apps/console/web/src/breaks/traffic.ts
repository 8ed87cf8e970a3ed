import type { Point } from '../api/types';

export const SERIES = [
  { key: 'viewerRequests', label: 'Viewer requests', style: 'viewers' },
  { key: 'upstreamRequests', label: 'Upstream requests', style: 'upstream' },
  { key: 'impressions', label: 'Impressions', style: 'impressions' },
] as const;
export type SeriesKey = (typeof SERIES)[number]['key'];

export type Column = Record<SeriesKey, number> & { startMs: number };

const MAX_COLUMNS = 300;
const MARGIN_MS = 3_000;
const SHORTEST_MS = 30_000;

export interface Traffic {
  fromMs: number;
  toMs: number;
  columnMs: number;
  columns: Column[];
}

/**
 * Lays the points on an even grid that also covers `timesMs`, with zeros where nothing happened. Where a column is
 * wider than a second it holds its busiest second, since an average would flatten the very peak that matters.
 */
export function toTrafficColumns(points: Point[], timesMs: number[]): Traffic {
  const ends = [points[0], points.at(-1)].flatMap((point) => (point ? Date.parse(point.time) : []));
  const fromMs = Math.floor((Math.min(...ends, ...timesMs) - MARGIN_MS) / 1000) * 1000;
  const lengthMs = Math.max(Math.max(...ends, ...timesMs) + MARGIN_MS - fromMs, SHORTEST_MS);
  const columnMs = Math.ceil(lengthMs / MAX_COLUMNS / 1000) * 1000;
  const columns = Array.from({ length: Math.ceil(lengthMs / columnMs) }, (_, index) => ({
    startMs: fromMs + index * columnMs,
    viewerRequests: 0,
    upstreamRequests: 0,
    impressions: 0,
  }));
  for (const point of points) {
    const column = columns[Math.floor((Date.parse(point.time) - fromMs) / columnMs)];
    if (column) for (const { key } of SERIES) column[key] = Math.max(column[key], point[key]);
  }
  return { fromMs, toMs: fromMs + columns.length * columnMs, columnMs, columns };
}

export const findPeak = (columns: Column[], key: SeriesKey): Column =>
  columns.reduce((peak, each) => (each[key] > peak[key] ? each : peak));
