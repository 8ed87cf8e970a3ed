import type { Cue, StartedBreak } from '../model/break';
import {
  endsOneAd,
  MAX_BREAK_MS,
  ptsGapMs,
  sameId,
  samePts,
  sameSection,
  sameWallClockTime,
  segmentationTypeOf,
  startsOneAd,
} from './cue-comparison';
import { offsetInto } from './find-repeat';

/** A cue-in this long after a break's planned end belongs to some other break. */
const LATE_IN_MS = 60_000;

const maxLengthMs = ({ startMs, endMs }: StartedBreak): number => endMs - startMs + LATE_IN_MS;

/**
 * Returns how long the break lasted if this cue-in ends it. A cue-in with no wall-clock time is measured by its PTS.
 */
function measureLengthMs(target: StartedBreak, cue: Cue): number {
  const [opening] = target.cues;
  const gapMs = opening && cue.startMs === undefined ? ptsGapMs(opening, cue) : undefined;
  return gapMs !== undefined && gapMs > 0 && gapMs <= maxLengthMs(target) ? gapMs : offsetInto(target, cue);
}

/**
 * Whether a replayed cue-in is at or before a cue-out in its playlist. A new watcher of a playlist with no dates
 * estimates different times, so only the order of the tags can be trusted.
 */
const precedesInPlaylist = (cue: Cue, out: Cue): boolean =>
  cue.replayed === true && (cue.mediaSequence ?? Infinity) <= (out.mediaSequence ?? -Infinity);

/** Whether the cue-in came with this break's start. When two breaks touch, such a cue-in ends the first of them. */
const cameWithStart = ({ cues }: StartedBreak, cue: Cue): boolean =>
  cues.some((out) => {
    if (out.inner || sameId(out, cue)) return false;
    return sameSection(out, cue) || samePts(out, cue) || sameWallClockTime(out, cue) || precedesInPlaylist(cue, out);
  });

/** Whether the cue-in ends only a segment within the break, such as one ad. */
function endsOnlyAPart({ cues }: StartedBreak, cue: Cue): boolean {
  const [opening] = cues;
  if (opening && endsOneAd(cue) && !startsOneAd(opening)) return true;
  const ended = cues.filter(
    (recorded) => sameId(recorded, cue) && (segmentationTypeOf(recorded) ?? -1) + 1 === (segmentationTypeOf(cue) ?? 0),
  );
  return ended.length > 0 && ended.every(({ inner }) => inner);
}

/**
 * Returns the break that a cue-in ends, and when. A break with the cue's id is preferred, but encoders often give a
 * cue-in an id of its own, so otherwise it is the latest to have begun.
 */
export function matchCueIn(cue: Cue, started: StartedBreak[]): { target: StartedBreak; endMs: number } | undefined {
  const begun = started
    .filter((each) => !cameWithStart(each, cue))
    .map((target) => ({ target, lengthMs: measureLengthMs(target, cue) }))
    // A cue-in at the very start of a break is the end of the one before, under an id that the encoder always uses.
    .filter(({ lengthMs }) => lengthMs > 0 || (lengthMs === 0 && cue.startMs === undefined))
    .filter(({ target, lengthMs }) => lengthMs <= Math.min(maxLengthMs(target), MAX_BREAK_MS))
    .sort((a, b) => b.target.startMs - a.target.startMs);
  const [latest] = begun;
  const named = begun.find(({ target }) => target.cues.some((recorded) => sameId(recorded, cue)));
  const found = named ?? latest;
  if (!found || endsOnlyAPart(found.target, cue)) return undefined;
  return { target: found.target, endMs: found.target.startMs + found.lengthMs };
}
