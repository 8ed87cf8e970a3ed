import type { Deal, VideoImp } from '../request/bid-request';
import { floorMicrosOf } from './price';

/** What an ad's length must be, and what it must pay for that length. Lengths are compared in whole seconds. */
export interface LengthRules {
  minSeconds?: number;
  maxSeconds?: number;
  exactSeconds?: number[];
  /** The floor for a length that none of `floors` covers. */
  floorMicros?: number;
  floorMicrosPerSecond?: number;
  floors?: { minSeconds?: number; maxSeconds?: number; floorMicros: number }[];
}

/**
 * Returns the floors that apply. A deal that states any floor inherits none, and one that states none has its imp's
 * (implementation notes, §7.11).
 */
function selectFloors(
  { video, bidfloor }: VideoImp,
  deal: Deal | undefined,
): Pick<Deal, 'bidfloor' | 'mincpmpersec' | 'durfloors'> {
  if (deal?.bidfloor !== undefined || deal?.mincpmpersec) return deal;
  const { mincpmpersec, durfloors } = deal?.durfloors?.length ? deal : video;
  return { bidfloor, mincpmpersec, durfloors };
}

/** Collects the length limits and floors of an imp and its deal. A maximum of zero means that there is none. */
export function buildLengthRules(imp: VideoImp, deal: Deal | undefined): LengthRules {
  const { video } = imp;
  const { bidfloor, mincpmpersec, durfloors } = selectFloors(imp, deal);
  const maxSeconds = Math.min(video.maxduration || Infinity, video.poddur || Infinity);
  return {
    minSeconds: video.minduration,
    maxSeconds: Number.isFinite(maxSeconds) ? maxSeconds : undefined,
    exactSeconds: video.rqddurs?.length ? video.rqddurs : undefined,
    floorMicros: floorMicrosOf(bidfloor),
    floorMicrosPerSecond: mincpmpersec && mincpmpersec * 1000,
    floors: durfloors?.map(({ mindur, maxdur, bidfloor: cpm }) => ({
      minSeconds: mindur,
      maxSeconds: maxdur,
      floorMicros: floorMicrosOf(cpm),
    })),
  };
}

const covers = ({ minSeconds = 0, maxSeconds }: LengthRules, seconds: number): boolean =>
  seconds >= minSeconds && seconds <= (maxSeconds || Infinity);

/**
 * Returns the floor for a length in seconds. A range's floor replaces the plain one, even if it is lower (§3.2.35).
 * Where two ranges cover the length, the higher floor applies.
 */
export function floorAtSeconds(rules: LengthRules, seconds: number): number {
  const floors = rules.floors?.filter((range) => covers(range, seconds)).map(({ floorMicros }) => floorMicros);
  const perSecond = floorMicrosOf(((rules.floorMicrosPerSecond ?? 0) * seconds) / 1000);
  return Math.max(perSecond, floors?.length ? Math.max(...floors) : (rules.floorMicros ?? 0));
}

/**
 * Returns the least that an ad of this length must pay, in micros, or undefined if the length is not allowed.
 *
 * @example
 * ```ts
 * import { floorForLength } from 'breakwater/openrtb';
 *
 * const rules = { maxSeconds: 30, floorMicrosPerSecond: 500 };
 * floorForLength(rules, 15_000); // => 7_500
 * floorForLength(rules, 60_000); // => undefined
 * ```
 */
export function floorForLength(rules: LengthRules, durationMs: number): number | undefined {
  const seconds = Math.round(durationMs / 1000);
  if (!covers(rules, seconds) || rules.exactSeconds?.includes(seconds) === false) return undefined;
  return floorAtSeconds(rules, seconds);
}

/** Returns the least that a bid must pay, whatever its length turns out to be. */
export const lowestFloorOf = ({ floorMicros = 0, floors = [] }: LengthRules): number =>
  floors.reduce((lowest, range) => Math.min(lowest, range.floorMicros), floorMicros);
