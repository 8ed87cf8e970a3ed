import { hasPlayedOut } from '#domain/breaks';
import type { Break, StartedBreak } from '../model/break';
import { segmentationTypeOf, SPLICE_TOLERANCE_MS, spliceTimeMs, startsOneAd } from './cue-comparison';
import { CARRIER_LAG_MS, findRepeat, offsetInto, type Repeat } from './find-repeat';
import { explainMismatch, inMatchOrder, type MatchableCue } from './match-params';

/** A break that a signed pod request started still takes its cue for this long after its end. */
const LATE_CUE_MS = 60_000;
/** A cue this near a break's announced start is on time for it. */
const ON_TIME_MS = 30_000;

/** What a cue-out is, in relation to the channel's breaks. */
export type CueOutClass =
  /** It repeats a cue-out that has already opened a break. */
  | ({ kind: 'repeat' } & Repeat)
  /** It marks a part of a running break. */
  | { kind: 'inside'; target: StartedBreak }
  /** It is the cue of a break that a signed pod request has already put on air. */
  | { kind: 'join'; target: StartedBreak }
  /** It starts a break that was waiting for its cue. */
  | { kind: 'match'; target: Break }
  /** It starts a break that nobody announced. */
  | { kind: 'unannounced' };

export interface ChannelSnapshot {
  /** The breaks that await their cue, whether or not viewers have played them. */
  awaiting: Break[];
  /** The latest breaks to have been put on air, newest first. */
  started: StartedBreak[];
  repeatWindowMs: number;
}

/** Whether a pending break shows that a cue which looks like a repeat was sent again on purpose. */
function expectsResentCue(each: Break, cue: MatchableCue, { target }: Repeat, repeatWindowMs: number): boolean {
  const { announcement, expectedStartMs, createdMs } = each;
  const sinceStartMs = Math.abs(offsetInto(target, cue));
  const namesCue = announcement?.matchParams !== undefined || (each.scte35 !== undefined && each.scte35 === cue.scte35);
  const isDue = expectedStartMs !== undefined && Math.abs(spliceTimeMs(cue) - expectedStartMs) < sinceStartMs;
  if (createdMs > target.detectedMs) return createdMs <= cue.receivedMs && (namesCue || isDue);
  return sinceStartMs > repeatWindowMs && (expectedStartMs === undefined ? namesCue : isDue);
}

/** Whether the cue marks a part of a running break. Ads lie within a placement opportunity, and that within a break. */
function liesInside(target: StartedBreak, cue: MatchableCue): boolean {
  const [outer] = target.cues;
  if (!outer || startsOneAd(outer)) return false;
  const [type, outerType] = [segmentationTypeOf(cue), segmentationTypeOf(outer)];
  if (type === undefined || type === outerType) return false;
  const offsetMs = offsetInto(target, cue);
  const leftMs = target.endMs - target.startMs - offsetMs;
  if (offsetMs < -SPLICE_TOLERANCE_MS || leftMs <= SPLICE_TOLERANCE_MS) return false;
  return startsOneAd(cue) || (outerType !== undefined && (cue.durationMs ?? 0) <= leftMs + SPLICE_TOLERANCE_MS);
}

/**
 * Whether the cue can belong to a break that is on air without one. The break takes it until `graceMs` after its end.
 */
function canJoin(target: StartedBreak, cue: MatchableCue, graceMs: number): boolean {
  if (target.cues.length > 0 || explainMismatch(target, cue)) return false;
  // A stitcher that asks for the pod early starts the break before its time.
  const endMs = Math.max(target.endMs, (target.expectedStartMs ?? 0) + target.expectedDurationMs);
  return spliceTimeMs(cue) >= target.startMs - CARRIER_LAG_MS && spliceTimeMs(cue) < endMs + graceMs;
}

/** Whether the announcements show that the cue is for `other`, and not for a break that viewers have played. */
function isMeantFor(other: Break, played: Break, cue: MatchableCue): boolean {
  if (hasPlayedOut(played, other.createdMs, 0)) return true;
  if (other.expectedStartMs === undefined || played.expectedStartMs === undefined) return false;
  const fromOtherMs = Math.abs(spliceTimeMs(cue) - other.expectedStartMs);
  const fromPlayedMs = Math.abs(spliceTimeMs(cue) - played.expectedStartMs);
  return fromOtherMs < Math.min(ON_TIME_MS, fromPlayedMs);
}

/**
 * Whether a break that viewers have played to its end leaves the cue to a later one. This is for channels that cue only
 * some of their breaks. It gives way only to a break that was announced after the playing ended, or for the time of the
 * cue, so that a viewer's impression alone cannot hand its cue to another.
 */
function leavesCueToLaterBreak(each: Break, matching: Break[], cue: MatchableCue): boolean {
  const isNext = (other: Break): boolean =>
    other.state !== 'SCHEDULED' &&
    !hasPlayedOut(other, cue.receivedMs) &&
    isMeantFor(other, each, cue) &&
    (other.announcement?.matchParams !== undefined || each.announcement?.matchParams === undefined);
  return hasPlayedOut(each, cue.receivedMs) && matching.some(isNext);
}

/**
 * Decides what a cue-out is, and changes nothing. In order of precedence, it is a repeat, the cue that an early marker
 * foretold, the cue of a break that is already on air, a part of a running break, the cue of the first break in the
 * match order, or else unannounced.
 */
export function classifyCueOut(cue: MatchableCue, { awaiting, started, repeatWindowMs }: ChannelSnapshot): CueOutClass {
  const matching = inMatchOrder(awaiting).filter((each) => !explainMismatch(each, cue));
  const repeat = findRepeat(cue, started, repeatWindowMs);
  if (repeat) {
    const expecting = repeat.certain
      ? undefined
      : matching.find((each) => expectsResentCue(each, cue, repeat, repeatWindowMs));
    return expecting ? { kind: 'match', target: expecting } : { kind: 'repeat', ...repeat };
  }

  const sameMarker = matching.find(({ markerId }) => markerId !== undefined && markerId === cue.markerId);
  if (sameMarker) return { kind: 'match', target: sameMarker };
  const first = matching.find((each) => !leavesCueToLaterBreak(each, matching, cue));
  const airing = started.find((each) => canJoin(each, cue, first ? -SPLICE_TOLERANCE_MS : LATE_CUE_MS));
  // A break whose `matchParams` ask for this very cue goes before one that would take any.
  const askedFor = first?.announcement?.matchParams !== undefined;
  if (airing && (!askedFor || airing.announcement?.matchParams)) return { kind: 'join', target: airing };
  const outer = askedFor ? undefined : started.find((each) => liesInside(each, cue));
  if (outer) return { kind: 'inside', target: outer };
  return first ? { kind: 'match', target: first } : { kind: 'unannounced' };
}
