import { formatDuration, formatOptionalTime, toMs } from '#basics/units';
import type { BreakTransaction } from '../lifecycle/break-transaction';
import { newBreakIdSchema } from '../model/ad-break-resource';
import { toAnnouncedFields } from '../model/announcement';
import type { Break, Cue, StartedBreak, TimelineEntry } from '../model/break';
import { formatProtoDuration } from '../model/proto-json';
import { applyCueOut } from './apply-cue-out';
import { sameId, summarizeCue } from './cue-comparison';
import type { CueOutcome } from './cue-outcome';
import { offsetInto, wasCutShort } from './find-repeat';
import { matchCueIn } from './match-cue-in';
import { toStatedLengthMs } from './on-air-fields';

/** How far back to look for the break of a replayed early marker. No playlist keeps a marker for this long. */
const REPLAYED_MARKER_MS = 6 * 3_600_000;

/** The changes that undo `toOnAirFields`. */
const NOT_ON_AIR = {
  detectedMs: undefined,
  startMs: undefined,
  endMs: undefined,
  endedBy: undefined,
  detectedDurationMs: undefined,
  cues: [],
};

/** Ends the break that a cue-in belongs to. */
async function applyCueIn(transaction: BreakTransaction, cue: Cue): Promise<CueOutcome> {
  const match = matchCueIn(cue, await transaction.breaks.findRecentlyStarted());
  if (!match) return { result: 'ignored' };
  const { target, endMs } = match;
  if (wasCutShort(target)) return { result: 'repeat', target };
  const message = `Ended after ${formatDuration(endMs - target.startMs)} by the cue-in of ${summarizeCue(cue)}.`;
  await transaction.update(target, { endMs, endedBy: 'cue_in' }, { kind: 'ended', message });
  return { result: 'ended', target };
}

const cancelledBy = (cue: Cue): TimelineEntry => ({ kind: 'cancelled', message: `Cancelled by ${summarizeCue(cue)}.` });

/** Ends a break that has begun. For one whose splice still lies ahead, it undoes what the cue-out did. */
function cancelSplice(transaction: BreakTransaction, target: StartedBreak, cue: Cue): Promise<Break> {
  const entry = cancelledBy(cue);
  const offsetMs = offsetInto(target, cue);
  if (offsetMs >= 0) return transaction.update(target, { endMs: target.startMs + offsetMs, endedBy: 'cancel' }, entry);
  if (target.origin !== 'api') return transaction.transition(target, 'breakCancelled', entry);
  // Only the splice is withdrawn. The announcement is kept, and the break waits for another cue.
  const changes = { ...NOT_ON_AIR, scte35: target.announcement?.scte35CueOut };
  return transaction.transition(target, 'spliceCancelled', entry, changes);
}

/** Cancels the break that a cue-out with the same id opened, or else the one that an early marker announced. */
async function applyCancel(transaction: BreakTransaction, cue: Cue): Promise<CueOutcome> {
  const started = await transaction.breaks.findRecentlyStarted();
  const opened = started.find(({ cues }) => cues.some((recorded) => !recorded.inner && sameId(recorded, cue)));
  if (opened && opened.startMs + offsetInto(opened, cue) < opened.endMs) {
    return { result: 'cancelled', target: await cancelSplice(transaction, opened, cue) };
  }
  const awaiting = await transaction.breaks.findAwaitingCue();
  const announced = awaiting.find(({ origin, markerId }) => origin === 'notice' && markerId === cue.markerId);
  if (!announced) return { result: 'ignored' };
  return { result: 'cancelled', target: await transaction.transition(announced, 'breakCancelled', cancelledBy(cue)) };
}

/** Returns the break that an early marker refers to, if it has been announced already. */
async function findAnnouncedByMarker({ breaks, nowMs }: BreakTransaction, cue: Cue): Promise<Break | undefined> {
  const awaiting = await breaks.findAwaitingByMarker(cue.markerId);
  if (awaiting || !cue.replayed) return awaiting;
  // A watcher that has just started also sees markers whose breaks have since begun, expired or been deleted.
  return breaks.findAnyByMarker(cue.markerId, nowMs - REPLAYED_MARKER_MS);
}

/** Announces a break from an early marker in a manifest. The cue's kind and the break's origin are both `notice`. */
async function applyEarlyMarker(transaction: BreakTransaction, cue: Cue): Promise<CueOutcome> {
  const { markerId } = cue;
  const known = await findAnnouncedByMarker(transaction, cue);
  if (known && known.markerId !== markerId) await transaction.updateQuietly(known, { markerId });
  if (known) return { result: 'repeat', target: known };
  if (!(await transaction.hasRoomForPending())) return { result: 'over_limit' };

  const lengthMs = toStatedLengthMs(cue.durationMs) ?? toMs(transaction.channel.settings.cues.defaultDuration);
  const fields = toAnnouncedFields({
    expectedDuration: formatProtoDuration(lengthMs),
    expectedStartTime: formatOptionalTime(cue.startMs),
    scte35CueOut: cue.scte35,
  });
  // The marker's id becomes the break's if it is a valid id that is not in use.
  const name = newBreakIdSchema.safeParse(markerId).data;
  const adBreakId = name === undefined || (await transaction.breaks.findByAdBreakId(name)) ? undefined : name;
  const target = await transaction.create(
    'announced',
    { ...fields, adBreakId, markerId, origin: 'notice' },
    { kind: 'announced', message: `Announced in the manifest: ${summarizeCue(cue)}.` },
  );
  return { result: 'announced', target };
}

const RULES = { out: applyCueOut, in: applyCueIn, cancel: applyCancel, notice: applyEarlyMarker };

/** Applies one cue to a channel's breaks, by the rule for its kind, and returns what it did. */
export const applyCue = (transaction: BreakTransaction, cue: Cue): Promise<CueOutcome> =>
  RULES[cue.kind](transaction, cue);
