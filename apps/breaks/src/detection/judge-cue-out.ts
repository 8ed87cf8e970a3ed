import { hasPlayedOut } from '#domain/breaks';
import type { Break, StartedBreak } from '../ledger/break';
import { SLACK_MS, startsOneAd, timeOf, typeOf } from './cue-facts';
import { type Candidate, inMatchOrder, mismatchOf } from './match-params';
import { CARRIER_LAG_MS, findRepeat, offsetInto, type Repeat } from './repeats';

/** How long after the end of a break that a signed pod request started its cue may still turn up. */
const LATE_CUE_MS = 60_000;
/** A cue this near a break's announced start is on time for it. */
const ON_TIME_MS = 30_000;

export type Verdict =
  | ({ kind: 'repeat' } & Repeat)
  /** It marks a part of a running break. */
  | { kind: 'inside'; target: StartedBreak }
  /** It is the cue of a break that a signed pod request has already put on air. */
  | { kind: 'join'; target: StartedBreak }
  | { kind: 'match'; target: Break }
  | { kind: 'unannounced' };

export interface Situation {
  /** Those that await their cue, whether or not viewers have played them. */
  pending: Break[];
  /** Newest first. */
  started: StartedBreak[];
  repeatWindowMs: number;
}

/** Whether a pending break shows that a cue which looks like a repeat was sent again on purpose. */
function awaits(each: Break, cue: Candidate, { target }: Repeat, repeatWindowMs: number): boolean {
  const { notice, expectedStartMs, createdMs } = each;
  const sinceStartMs = Math.abs(offsetInto(target, cue));
  const namesCue = notice?.matchParams !== undefined || (each.scte35 !== undefined && each.scte35 === cue.scte35);
  const isDue = expectedStartMs !== undefined && Math.abs(timeOf(cue) - expectedStartMs) < sinceStartMs;
  if (createdMs > target.detectedMs) return createdMs <= cue.receivedMs && (namesCue || isDue);
  return sinceStartMs > repeatWindowMs && (expectedStartMs === undefined ? namesCue : isDue);
}

/** Segments nest: ads lie within a placement opportunity, and that within a break. */
function liesInside(target: StartedBreak, cue: Candidate): boolean {
  const [outer] = target.cues;
  const leftMs = target.endMs - target.startMs - offsetInto(target, cue);
  if (!outer || typeOf(cue) === undefined || typeOf(cue) === typeOf(outer) || startsOneAd(outer)) return false;
  if (offsetInto(target, cue) < -SLACK_MS || leftMs <= SLACK_MS) return false;
  return startsOneAd(cue) || (typeOf(outer) !== undefined && (cue.durationMs ?? 0) <= leftMs + SLACK_MS);
}

/** `graceMs` is how long after its end the break still takes a cue. */
function lacksCue(target: StartedBreak, cue: Candidate, graceMs: number): boolean {
  if (target.cues.length > 0 || mismatchOf(target, cue)) return false;
  // A stitcher that asks for the pod early starts the break before its time.
  const endMs = Math.max(target.endMs, (target.expectedStartMs ?? 0) + target.expectedDurationMs);
  return timeOf(cue) >= target.startMs - CARRIER_LAG_MS && timeOf(cue) < endMs + graceMs;
}

/** Whether the broadcaster's own notices say that the cue is for `other`, and not for a break that viewers have played. */
function isMeantFor(other: Break, played: Break, cue: Candidate): boolean {
  if (hasPlayedOut(played, other.createdMs, 0)) return true;
  if (other.expectedStartMs === undefined || played.expectedStartMs === undefined) return false;
  return (
    Math.abs(timeOf(cue) - other.expectedStartMs) < Math.min(ON_TIME_MS, Math.abs(timeOf(cue) - played.expectedStartMs))
  );
}

/**
 * On a channel that cues only some of its breaks, one that viewers have played to its end must not take the cue of the
 * next. It gives way only to a break that was announced after that, or for the time of the cue, so that a viewer's
 * impression alone cannot hand its cue to another.
 */
function givesWay(each: Break, matching: Break[], cue: Candidate): boolean {
  const isNext = (other: Break): boolean =>
    other.state !== 'SCHEDULED' &&
    !hasPlayedOut(other, cue.receivedMs) &&
    isMeantFor(other, each, cue) &&
    (other.notice?.matchParams !== undefined || each.notice?.matchParams === undefined);
  return hasPlayedOut(each, cue.receivedMs) && matching.some(isNext);
}

/** What a cue-out means, given the channel's breaks. */
export function judgeCueOut(cue: Candidate, { pending, started, repeatWindowMs }: Situation): Verdict {
  const matching = inMatchOrder(pending).filter((each) => !mismatchOf(each, cue));
  const repeat = findRepeat(cue, started, repeatWindowMs);
  if (repeat) {
    const awaiting = repeat.certain ? undefined : matching.find((each) => awaits(each, cue, repeat, repeatWindowMs));
    return awaiting ? { kind: 'match', target: awaiting } : { kind: 'repeat', ...repeat };
  }

  const sameMarker = matching.find(({ markerId }) => markerId !== undefined && markerId === cue.markerId);
  if (sameMarker) return { kind: 'match', target: sameMarker };
  const first = matching.find((each) => !givesWay(each, matching, cue));
  const airing = started.find((each) => lacksCue(each, cue, first ? -SLACK_MS : LATE_CUE_MS));
  // A break that asks for this very cue goes before one that would take any.
  const askedFor = first?.notice?.matchParams !== undefined;
  if (airing && (!askedFor || airing.notice?.matchParams)) return { kind: 'join', target: airing };
  const outer = askedFor ? undefined : started.find((each) => liesInside(each, cue));
  if (outer) return { kind: 'inside', target: outer };
  return first ? { kind: 'match', target: first } : { kind: 'unannounced' };
}
