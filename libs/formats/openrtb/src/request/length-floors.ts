import { buildLengthRules, floorAtSeconds } from '../response/length-rules';
import type { VideoImp } from './bid-request';

/** The most ranges that are sent, which is as many as our own schema accepts. */
const MAX_RANGES = 32;
const LONGEST_SECONDS = 3_600;
/** The lengths at which a range ends. For an ad of one of these lengths, the range's floor is exact. */
const USUAL_SECONDS = [
  ...Array.from({ length: 15 }, (_, index) => index + 1),
  ...[20, 25, 30, 35, 40, 45, 50, 55, 60, 75, 90, 105, 120, 180, 300],
];

interface Range {
  mindur: number;
  maxdur: number;
  floorMicros: number;
}

function allowedLengths({ minduration, maxduration, poddur, rqddurs }: VideoImp['video']) {
  if (rqddurs?.length) return { shortest: Math.min(...rqddurs), longest: Math.max(...rqddurs) };
  const shortest = Math.max(1, minduration ?? 1);
  const longest = Math.min(maxduration || Infinity, poddur || Infinity);
  return { shortest, longest: Math.max(shortest, longest === Infinity ? LONGEST_SECONDS : longest) };
}

/**
 * Merges the neighbouring ranges whose floors differ least, at the higher floor, until no two neighbours are equal and
 * there are few enough.
 */
function mergeRanges(ranges: Range[]): Range[] {
  for (;;) {
    const steps = ranges.slice(1).map((next, at) => Math.abs(next.floorMicros - (ranges[at] as Range).floorMicros));
    const least = Math.min(...steps);
    if (least > 0 && ranges.length <= MAX_RANGES) return ranges;
    const at = steps.indexOf(least);
    const [{ mindur, floorMicros }, next] = ranges.slice(at, at + 2) as [Range, Range];
    ranges.splice(at, 2, { mindur, maxdur: next.maxdur, floorMicros: Math.max(floorMicros, next.floorMicros) });
  }
}

/**
 * Returns the imp with its floors in a form that a buyer can follow. A seller may send `mincpmpersec` or `durfloors`
 * but not both, and a buyer takes either in place of `bidfloor` (OpenRTB 2.6 implementation notes, §7.11). So a floor
 * per second is sent as ranges of length wherever another floor could be the higher one.
 *
 * @example
 * ```ts
 * import { withOneFormOfFloor } from 'breakwater/openrtb';
 *
 * const imp = { id: '1', bidfloor: 10, video: { mimes: ['video/mp4'], mincpmpersec: 0.5, rqddurs: [15, 30] } };
 * withOneFormOfFloor(imp).video.durfloors;
 * // => [{ maxdur: 15, bidfloor: 10 }, { mindur: 16, maxdur: 30, bidfloor: 15 }]
 * ```
 */
export function withOneFormOfFloor(imp: VideoImp): VideoImp {
  const { video } = imp;
  if (!video.mincpmpersec) return imp;
  const { shortest, longest } = allowedLengths(video);
  if (!video.durfloors?.length && video.mincpmpersec * shortest >= (imp.bidfloor ?? 0)) {
    return video.durfloors ? { ...imp, video: { ...video, durfloors: undefined } } : imp;
  }

  const rules = buildLengthRules(imp, undefined);
  const edges = video.durfloors?.flatMap(({ mindur = 0, maxdur = 0 }) => [Math.ceil(mindur) - 1, Math.floor(maxdur)]);
  const ends = [...new Set([...(video.rqddurs?.length ? video.rqddurs : USUAL_SECONDS), ...(edges ?? []), longest])]
    .filter((seconds) => seconds >= shortest && seconds <= longest)
    .sort((a, b) => a - b);
  const ranges = ends.map((maxdur, at) => ({
    mindur: (ends[at - 1] ?? -1) + 1,
    maxdur,
    floorMicros: floorAtSeconds(rules, maxdur),
  }));
  const durfloors = mergeRanges(ranges).map(({ mindur, maxdur, floorMicros }) => ({
    mindur: mindur || undefined,
    maxdur,
    bidfloor: floorMicros / 1000,
  }));
  return { ...imp, video: { ...video, mincpmpersec: undefined, durfloors } };
}
