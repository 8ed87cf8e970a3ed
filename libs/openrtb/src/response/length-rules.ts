import type { Deal, Video } from '../request/bid-request';
import { floorMicrosOf } from './price';

/** What an ad's length must be, and what it must pay for that length. Lengths are compared in whole seconds. */
export interface LengthRules {
  minSeconds?: number;
  maxSeconds?: number;
  exactSeconds?: number[];
  floorMicrosPerSecond?: number;
  floors?: { minSeconds?: number; maxSeconds?: number; floorMicros: number }[];
}

/** A deal has floors of its own, and inherits none (OpenRTB 2.6 §3.2.12). A maximum of zero means none. */
export function lengthRulesOf(video: Video, deal: Deal | undefined): LengthRules {
  const { mincpmpersec, durfloors } = deal ?? video;
  const maxSeconds = Math.min(video.maxduration || Infinity, video.poddur || Infinity);
  return {
    minSeconds: video.minduration,
    maxSeconds: Number.isFinite(maxSeconds) ? maxSeconds : undefined,
    exactSeconds: video.rqddurs?.length ? video.rqddurs : undefined,
    floorMicrosPerSecond: mincpmpersec && mincpmpersec * 1000,
    floors: durfloors?.map(({ mindur, maxdur, bidfloor }) => ({
      minSeconds: mindur,
      maxSeconds: maxdur,
      floorMicros: floorMicrosOf(bidfloor),
    })),
  };
}

const covers = ({ minSeconds = 0, maxSeconds }: LengthRules, seconds: number): boolean =>
  seconds >= minSeconds && seconds <= (maxSeconds || Infinity);

/** The least that an ad of this length must pay, or undefined if the length is not allowed. */
export function floorForLength(rules: LengthRules, durationMs: number): number | undefined {
  const seconds = Math.round(durationMs / 1000);
  if (!covers(rules, seconds) || rules.exactSeconds?.includes(seconds) === false) return undefined;
  const floors = rules.floors?.filter((range) => covers(range, seconds)).map(({ floorMicros }) => floorMicros) ?? [];
  return Math.max(floorMicrosOf(((rules.floorMicrosPerSecond ?? 0) * seconds) / 1000), ...floors);
}
