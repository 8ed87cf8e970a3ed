// Small tests of what a cue says and of what two cues share, from which the rules for matching are built.
import { ADVERTISEMENT_STARTS, hexNumber, ptsDistance, ticksToSeconds } from '#formats/scte35';
import type { Cue } from '../model/break';

/** Times this close belong to one splice, since durations are rounded and packagers move a tag to a key frame. */
export const SPLICE_TOLERANCE_MS = 500;
/** The longest that a break can be. The limit also keeps a cue's 40-bit duration within its column. */
export const MAX_BREAK_MS = 6 * 3_600_000;

/** Returns when the cue takes effect. One that cannot be placed on the wall clock does so on receipt. */
export const spliceTimeMs = ({ startMs, receivedMs }: Cue): number => startMs ?? receivedMs;

export const segmentationTypeOf = ({ event }: Cue): number | undefined => event?.segmentationTypeId;
export const startsOneAd = (cue: Cue): boolean => ADVERTISEMENT_STARTS.includes(segmentationTypeOf(cue) ?? 0);
/** In SCTE 35, the type that ends a segment is one more than the type that starts it. */
export const endsOneAd = (cue: Cue): boolean => ADVERTISEMENT_STARTS.includes((segmentationTypeOf(cue) ?? 0) - 1);

/** Returns the time from one cue's PTS to another's, or undefined unless both state one. */
export function ptsGapMs(from: Cue, to: Cue): number | undefined {
  if (from.ptsTicks === undefined || to.ptsTicks === undefined) return undefined;
  return Math.round(ticksToSeconds(ptsDistance(from.ptsTicks, to.ptsTicks)) * 1000);
}

export const samePts = (a: Cue, b: Cue): boolean => Math.abs(ptsGapMs(a, b) ?? Infinity) <= SPLICE_TOLERANCE_MS;
export const differentPts = (a: Cue, b: Cue): boolean => Math.abs(ptsGapMs(a, b) ?? 0) > SPLICE_TOLERANCE_MS;
export const sameSection = (a: Cue, b: Cue): boolean => a.scte35 !== undefined && a.scte35 === b.scte35;

export const sameWallClockTime = (a: Cue, b: Cue): boolean =>
  a.startMs !== undefined && b.startMs !== undefined && Math.abs(a.startMs - b.startMs) <= SPLICE_TOLERANCE_MS;

/** Compares event ids when both cues have one, and otherwise the ids of their markers. */
export function sameId(a: Cue, b: Cue): boolean {
  if (a.event && b.event) return a.event.source === b.event.source && a.event.id === b.event.id;
  return a.markerId !== undefined && a.markerId === b.markerId;
}

/** Whether two cue-outs are of one kind and have different ids. They are then two events, whatever else they share. */
export function areDistinctEvents(a: Cue, b: Cue): boolean {
  if (sameId(a, b) || sameSection(a, b)) return false;
  if (a.event && b.event) return a.event.source === b.event.source && segmentationTypeOf(a) === segmentationTypeOf(b);
  return a.carrier === b.carrier && a.markerId !== undefined && b.markerId !== undefined;
}

/** Describes a cue for a timeline, such as `event 40 (0x34) by hls`. */
export function summarizeCue(cue: Cue): string {
  const { event, markerId, carrier } = cue;
  const type = segmentationTypeOf(cue);
  const marker = markerId === undefined ? 'a marker' : `marker ${JSON.stringify(markerId)}`;
  return `${event ? `event ${event.id}` : marker}${type === undefined ? '' : ` (${hexNumber(type)})`} by ${carrier}`;
}
