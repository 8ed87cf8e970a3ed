import { toMs } from '#basics/units';
import { parseRollKey, type RollKey, rollKey } from '#domain/breaks';
import { breakTimesMs, parseTimeOffset, type TimeOffset, type Tracking, type VmapBreak } from '#formats/vast';
import { rollIdAt, type Schedule } from './schedule';

/** Repeats are listed this far ahead when the content's duration is unknown. */
const HORIZON_MS = 6 * 3_600_000;

/** A break of a schedule, whether the channel's own or an upstream VMAP's. */
export interface PlannedBreak extends VmapBreak {
  id: string;
  durationMs: number;
  podTemplate?: string;
  /** The CPM of ads from `source` that state no price. */
  cpm: number;
}

/** One airing of a planned break. */
export interface Roll {
  key: RollKey;
  /** The time is unknown for `#n`, and for `end` or a percentage when the content's duration is unknown. */
  timeMs?: number;
  durationMs: number;
  position: 'pre' | 'mid' | 'post';
  /** The number of earlier airings. */
  repeat: number;
  planned: PlannedBreak;
}

/** Flattens a setting that gives one URL or several for each event. */
export const toTrackingList = (urlsByEvent: Record<string, string | string[]> = {}): Tracking[] =>
  Object.entries(urlsByEvent).flatMap(([event, urls]) => [urls].flat().map((url) => ({ event, url })));

export function listPlannedBreaks({ breaks, breakDuration, cpm }: Schedule): PlannedBreak[] {
  return breaks.map((each, index) => ({
    id: rollIdAt(each, index),
    timeOffset: parseTimeOffset(each.timeOffset ?? '') ?? { kind: 'time', timeMs: each.startTimeMs ?? 0 },
    durationMs: each.durationMs ?? toMs(each.duration ?? breakDuration),
    repeatAfterMs: each.repeatAfter === undefined ? undefined : toMs(each.repeatAfter),
    breakTypes: each.breakTypes,
    podTemplate: each.podTemplate,
    cpm: each.cpm ?? cpm,
    source: each.vastTagUrl === undefined ? undefined : { kind: 'tag', url: each.vastTagUrl },
    tracking: toTrackingList(each.tracking),
    extensions: each.extensions,
  }));
}

function positionOf(offset: TimeOffset): Roll['position'] {
  if (offset.kind === 'start' || (offset.kind === 'time' && offset.timeMs === 0)) return 'pre';
  if (offset.kind === 'percent') return offset.percent === 0 ? 'pre' : offset.percent === 100 ? 'post' : 'mid';
  return offset.kind === 'end' ? 'post' : 'mid';
}

function toRoll(planned: PlannedBreak, repeat: number, timeMs?: number): Roll {
  const position = repeat > 0 ? 'mid' : positionOf(planned.timeOffset);
  return { key: rollKey(planned.id, repeat), timeMs, durationMs: planned.durationMs, position, repeat, planned };
}

function listAirings(planned: PlannedBreak, contentMs: number | undefined, fromMs: number): Roll[] {
  const [firstMs] = breakTimesMs(planned);
  if (planned.timeOffset.kind === 'position' || (firstMs ?? contentMs) === undefined) return [toRoll(planned, 0)];
  const endMs = contentMs ?? Math.max(firstMs ?? 0, fromMs + HORIZON_MS);
  return breakTimesMs(planned, endMs).map((timeMs, repeat) => toRoll(planned, repeat, timeMs));
}

/** Lists each airing as a roll, in order of time. Rolls with no known time come last, and post-rolls last of those. */
export function listRolls(breaks: readonly PlannedBreak[], contentMs?: number, fromMs = 0): Roll[] {
  const rank = ({ timeMs, position }: Roll): number => timeMs ?? Number.MAX_SAFE_INTEGER - Number(position !== 'post');
  return breaks.flatMap((planned) => listAirings(planned, contentMs, fromMs)).sort((a, b) => rank(a) - rank(b));
}

/** Only linear breaks are filled with pods. */
export const isLinear = ({ breakTypes }: VmapBreak): boolean => !breakTypes?.length || breakTypes.includes('linear');

/** Lists the rolls that can be stitched: the linear ones of the schedule's own `breaks` that have a time. */
export function listTimedRolls(schedule: Schedule | undefined, contentMs: number): (Roll & { timeMs: number })[] {
  const rolls = listRolls(schedule ? listPlannedBreaks(schedule).filter(isLinear) : [], contentMs);
  return rolls.filter((roll): roll is Roll & { timeMs: number } => roll.timeMs !== undefined);
}

/** Finds the roll that a key names. The result has no time. */
export function findRoll(breaks: readonly PlannedBreak[], key: string): Roll | undefined {
  const { id, repeat = 0 } = parseRollKey(key) ?? {};
  const planned = breaks.find((each) => each.id === id);
  return planned && (repeat === 0 || planned.repeatAfterMs) ? toRoll(planned, repeat) : undefined;
}
