import { formatDuration, formatOptionalTime, toMs } from '#basics/units';
import type { BreakTransaction } from '../lifecycle/break-transaction';
import { newBreakIdSchema } from '../model/ad-break-resource';
import { toAnnouncedFields } from '../model/announcement';
import type { Break, Cue, StartedBreak } from '../model/break';
import { formatProtoDuration } from '../model/proto-json';
import { applyCueOut, type CueOutcome } from './apply-cue-out';
import { describeCue, sameId } from './cue-comparison';
import { offsetInto, wasCutShort } from './find-repeat';
import { matchCueIn } from './match-cue-in';
import { toStatedLengthMs } from './on-air-fields';

/** Longer than a playlist's window keeps a notice. */
const REPLAYED_MARKER_MS = 6 * 3_600_000;

const NOT_ON_AIR = {
  detectedMs: undefined,
  startMs: undefined,
  endMs: undefined,
  endedBy: undefined,
  detectedDurationMs: undefined,
  cues: [],
};

async function applyCueIn(transaction: BreakTransaction, cue: Cue): Promise<CueOutcome> {
  const match = matchCueIn(cue, await transaction.started());
  if (!match) return { result: 'ignored' };
  const { target, endMs } = match;
  if (wasCutShort(target)) return { result: 'repeat', target };
  const message = `Ended after ${formatDuration(endMs - target.startMs)} by the cue-in of ${describeCue(cue)}.`;
  await transaction.update(target, { endMs, endedBy: 'cue_in' }, { kind: 'ended', message });
  return { result: 'ended', target };
}

function cancelSplice(transaction: BreakTransaction, target: StartedBreak, cue: Cue): Promise<Break> {
  const note = { kind: 'cancelled', message: `Cancelled by ${describeCue(cue)}.` } as const;
  const offsetMs = offsetInto(target, cue);
  if (offsetMs >= 0) return transaction.update(target, { endMs: target.startMs + offsetMs, endedBy: 'cancel' }, note);
  if (target.origin !== 'api') return transaction.update(target, { state: 'DELETED' }, note);
  // Only the splice is withdrawn. The announcement stands, and waits for another cue.
  return transaction.update(
    target,
    { ...NOT_ON_AIR, state: 'DECISIONED', scte35: target.announcement?.scte35CueOut },
    note,
  );
}

async function applyCancel(transaction: BreakTransaction, cue: Cue): Promise<CueOutcome> {
  const opened = (await transaction.started()).find(({ cues }) =>
    cues.some((recorded) => !recorded.inner && sameId(recorded, cue)),
  );
  if (opened && opened.startMs + offsetInto(opened, cue) < opened.endMs) {
    return { result: 'cancelled', target: await cancelSplice(transaction, opened, cue) };
  }
  const announced = (await transaction.awaitingCue()).find(
    ({ origin, markerId }) => origin === 'notice' && markerId === cue.markerId,
  );
  if (!announced) return { result: 'ignored' };
  const note = { kind: 'cancelled', message: `Cancelled by ${describeCue(cue)}.` } as const;
  return { result: 'cancelled', target: await transaction.update(announced, { state: 'DELETED' }, note) };
}

/** The break that a notice in a manifest has already announced. */
async function findAnnouncedByMarker(
  transaction: BreakTransaction,
  { markerId, replayed }: Cue,
): Promise<Break | undefined> {
  const marked = { origin: 'notice', markerId: markerId ?? null };
  const named = markerId === undefined ? [] : [{ markerId }, { adBreakId: markerId }];
  const [pending] = await transaction.awaitingCue({ OR: [marked, ...named] });
  if (pending || !replayed) return pending;
  // A watcher that has just started also sees notices whose breaks have since begun, expired or been deleted.
  const createdAt = { gt: new Date(transaction.nowMs - REPLAYED_MARKER_MS) };
  return (await transaction.find({ state: undefined, createdAt, OR: [marked, ...named] }, 1))[0];
}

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
  const name = newBreakIdSchema.safeParse(markerId).data;
  const adBreakId = name === undefined || (await transaction.named(name)) ? undefined : name;
  const target = await transaction.create(
    { ...fields, adBreakId, markerId, state: 'SCHEDULED', origin: 'notice' },
    { kind: 'announced', message: `Announced in the manifest: ${describeCue(cue)}.` },
  );
  return { result: 'announced', target };
}

const RULES = { out: applyCueOut, in: applyCueIn, cancel: applyCancel, notice: applyEarlyMarker };

/** Does to a channel's breaks what one signal asks. */
export const applyCue = (transaction: BreakTransaction, cue: Cue): Promise<CueOutcome> =>
  RULES[cue.kind](transaction, cue);
