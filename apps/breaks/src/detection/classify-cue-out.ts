import { hasPlayedOut } from '#domain/breaks';
import type { Break, StartedBreak } from '../model/break';
import { segmentationTypeOf, SPLICE_TOLERANCE_MS, spliceTimeMs, startsOneAd } from './cue-comparison';
import { CARRIER_LAG_MS, findRepeat, offsetInto, type Repeat } from './find-repeat';
import { explainMismatch, inMatchOrder, type MatchableCue } from './match-params';

/** How long after the end of a break that a signed pod request started its cue may still turn up. */
const LATE_CUE_MS = 60_000;
/** A cue this near a break's announced start is on time for it. */
const ON_TIME_MS = 30_000;

export type CueOutClass =
  | ({ kind: 'repeat' } & Repeat)
  /** It marks a part of a running break. */
  | { kind: 'inside'; target: StartedBreak }
  /** It is the cue of a break that a signed pod request has already put on air. */
  | { kind: 'join'; target: StartedBreak }
  | { kind: 'match'; target: Break }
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

/** Segments nest: ads lie within a placement opportunity, and that within a break. */
function liesInside(target: StartedBreak, cue: MatchableCue): boolean {
  const [outer] = target.cues;
  const leftMs = target.endMs - target.startMs - offsetInto(target, cue);
  if (
    !outer ||
    segmentationTypeOf(cue) === undefined ||
    segmentationTypeOf(cue) === segmentationTypeOf(outer) ||
    startsOneAd(outer)
  )
    return false;
  if (offsetInto(target, cue) < -SPLICE_TOLERANCE_MS || leftMs <= SPLICE_TOLERANCE_MS) return false;
  return (
    startsOneAd(cue) ||
    (segmentationTypeOf(outer) !== undefined && (cue.durationMs ?? 0) <= leftMs + SPLICE_TOLERANCE_MS)
  );
}

/** `graceMs` is how long after its end the break still takes a cue. */
function canJoin(target: StartedBreak, cue: MatchableCue, graceMs: number): boolean {
  if (target.cues.length > 0 || explainMismatch(target, cue)) return false;
  // A stitcher that asks for the pod early starts the break before its time.
  const endMs = Math.max(target.endMs, (target.expectedStartMs ?? 0) + target.expectedDurationMs);
  return spliceTimeMs(cue) >= target.startMs - CARRIER_LAG_MS && spliceTimeMs(cue) < endMs + graceMs;
}

/** Whether the broadcaster's own notices say that the cue is for `other`, and not for a break that viewers have played. */
function isMeantFor(other: Break, played: Break, cue: MatchableCue): boolean {
  if (hasPlayedOut(played, other.createdMs, 0)) return true;
  if (other.expectedStartMs === undefined || played.expectedStartMs === undefined) return false;
  return (
    Math.abs(spliceTimeMs(cue) - other.expectedStartMs) <
    Math.min(ON_TIME_MS, Math.abs(spliceTimeMs(cue) - played.expectedStartMs))
  );
}

/**
 * On a channel that cues only some of its breaks, one that viewers have played to its end must not take the cue of the
 * next. It gives way only to a break that was announced after that, or for the time of the cue, so that a viewer's
 * impression alone cannot hand its cue to another.
 */
function givesWay(each: Break, matching: Break[], cue: MatchableCue): boolean {
  const isNext = (other: Break): boolean =>
    other.state !== 'SCHEDULED' &&
    !hasPlayedOut(other, cue.receivedMs) &&
    isMeantFor(other, each, cue) &&
    (other.announcement?.matchParams !== undefined || each.announcement?.matchParams === undefined);
  return hasPlayedOut(each, cue.receivedMs) && matching.some(isNext);
}

/** What a cue-out means, given the channel's breaks. */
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
  const first = matching.find((each) => !givesWay(each, matching, cue));
  const airing = started.find((each) => canJoin(each, cue, first ? -SPLICE_TOLERANCE_MS : LATE_CUE_MS));
  // A break that asks for this very cue goes before one that would take any.
  const askedFor = first?.announcement?.matchParams !== undefined;
  if (airing && (!askedFor || airing.announcement?.matchParams)) return { kind: 'join', target: airing };
  const outer = askedFor ? undefined : started.find((each) => liesInside(each, cue));
  if (outer) return { kind: 'inside', target: outer };
  return first ? { kind: 'match', target: first } : { kind: 'unannounced' };
}
