// Encoders send each cue several times, and it may also arrive by several carriers. All copies must make one break.
import type { Cue, StartedBreak } from '../model/break';
import {
  areDistinctEvents,
  differentPts,
  sameId,
  samePts,
  sameSection,
  sameWallClockTime,
  segmentationTypeOf,
  SPLICE_TOLERANCE_MS,
  spliceTimeMs,
} from './cue-comparison';

/** How far one carrier, or its clock, may run behind another. */
export const CARRIER_LAG_MS = 120_000;

/** A splice that lies further ahead has a mistaken time, so later cues with its id are not taken for its repeats. */
const LONGEST_LEAD_MS = 6 * 3_600_000;

/** The break that a repeated cue-out has already opened. */
export interface Repeat {
  target: StartedBreak;
  /** The earlier cue-out that this one repeats. */
  original: Cue;
  /**
   * Whether the cue cannot be meant for another break: it has the original's place in the stream, is its carrier's
   * first report of the break, or comes from a playlist that was joined in the middle of it.
   */
  certain: boolean;
}

const sameEvent = (a: Cue, b: Cue): boolean =>
  sameId(a, b) && (!a.event || !b.event || segmentationTypeOf(a) === segmentationTypeOf(b));

/** Returns the cue-out with which this cue's carrier first reported the break. */
export const findCarrierCue = ({ cues }: StartedBreak, { carrier }: Cue): Cue | undefined =>
  cues.find((recorded) => recorded.carrier === carrier && !recorded.inner);

/**
 * Returns the time in milliseconds from the break's start to the cue. Once a carrier has reported the start, its cues
 * are measured from that report, since its clock may differ from the others'.
 */
export function offsetInto(target: StartedBreak, cue: Cue): number {
  const ownStartMs = cue.startMs === undefined ? undefined : findCarrierCue(target, cue)?.startMs;
  return spliceTimeMs(cue) - (ownStartMs ?? target.startMs);
}

/** Whether a cue-in, a cancel or the next break has set the break's end. */
export const wasCutShort = ({ endedBy }: StartedBreak): boolean => endedBy !== 'duration' && endedBy !== 'cap';

/** Whether the cue's time lies within the break, or near enough to its start to count as a repeat. */
function fallsDuring(target: StartedBreak, cue: Cue, windowMs: number): boolean {
  const offsetMs = offsetInto(target, cue);
  const beforeEnd = offsetMs < target.endMs - target.startMs - SPLICE_TOLERANCE_MS;
  const wasClosed = target.endedBy === 'cue_in' || target.endedBy === 'cancel';
  if (cue.startMs === undefined)
    return offsetMs > -LONGEST_LEAD_MS && (beforeEnd || (offsetMs < windowMs && !wasClosed));
  return beforeEnd && (offsetMs >= -windowMs || (target.startMs > cue.receivedMs && cue.startMs > cue.receivedMs));
}

/** Whether two cues from one carrier are at the same place in its stream. */
function samePlace(recorded: Cue, cue: Cue): boolean {
  // With no dates in a playlist, two watchers estimate different times for one tag.
  const sameTag =
    cue.replayed === true && cue.mediaSequence !== undefined && cue.mediaSequence === recorded.mediaSequence;
  return sameTag || sameWallClockTime(recorded, cue);
}

function repeatsOwnCarrier(target: StartedBreak, recorded: Cue, cue: Cue, windowMs: number): boolean {
  if (samePlace(recorded, cue)) return true;
  if (!fallsDuring(target, cue, windowMs)) return false;
  if (cue.joinedMidBreak || sameSection(recorded, cue) || samePts(recorded, cue)) return true;
  // Until it has happened, an event may be given a new splice time.
  return sameEvent(recorded, cue) && (!differentPts(recorded, cue) || target.startMs > cue.receivedMs);
}

function repeatsOtherCarrier(target: StartedBreak, recorded: Cue, cue: Cue, windowMs: number): boolean {
  if (sameWallClockTime(recorded, cue)) return true;
  const withinLag = Math.abs(spliceTimeMs(cue) - target.startMs) <= CARRIER_LAG_MS;
  const during = fallsDuring(target, cue, windowMs);
  // A remultiplexer may have changed the PTS, so the id alone is enough.
  if (sameEvent(recorded, cue) || samePts(recorded, cue)) return withinLag || during;
  if (recorded.event && cue.event) return false;
  // At least one of them is a playlist tag with no SCTE-35 section, so only their times can be compared.
  const onSlowClock = withinLag && spliceTimeMs(cue) < target.startMs && cue.receivedMs < target.endMs;
  return (during && offsetInto(target, cue) >= -windowMs) || onSlowClock;
}

/** Returns the break that a cue-out has already opened, by this carrier or another. The nearest in time wins. */
export function findRepeat(cue: Cue, started: StartedBreak[], windowMs: number): Repeat | undefined {
  const distance = (target: StartedBreak): number => Math.abs(offsetInto(target, cue));
  for (const target of started.toSorted((a, b) => distance(a) - distance(b))) {
    const own = target.cues.filter(({ carrier }) => carrier === cue.carrier);
    const repeats = own.length > 0 ? repeatsOwnCarrier : repeatsOtherCarrier;
    const original = (own.length > 0 ? own : target.cues).find(
      (each) => !areDistinctEvents(each, cue) && repeats(target, each, cue, windowMs),
    );
    if (!original) continue;
    return { target, original, certain: own.length === 0 || cue.joinedMidBreak === true || samePlace(original, cue) };
  }
  return undefined;
}
