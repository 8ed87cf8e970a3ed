import { formatDuration, formatOptionalTime, toMs } from '#basics/units';
import type { Break, Cue, StartedBreak } from '../ledger/break';
import type { Ledger } from '../ledger/ledger';
import { newBreakIdSchema } from '../notices/ad-break-api';
import { announcedFields } from '../notices/notice';
import { formatProtoDuration } from '../notices/proto-json';
import { applyCueOut, type Outcome } from './apply-cue-out';
import { describeCue, sameId } from './cue-facts';
import { statedLength } from './detected-fields';
import { judgeCueIn } from './judge-cue-in';
import { offsetInto, wasCutShort } from './repeats';

/** Longer than a playlist's window keeps a notice. */
const REPLAYED_NOTICE_MS = 6 * 3_600_000;

const UNDETECTED = {
  detectedMs: undefined,
  startMs: undefined,
  endMs: undefined,
  endedBy: undefined,
  detectedDurationMs: undefined,
  cues: [],
};

async function applyCueIn(ledger: Ledger, cue: Cue): Promise<Outcome> {
  const verdict = judgeCueIn(cue, await ledger.started());
  if (!verdict) return { result: 'ignored' };
  const { target, endMs } = verdict;
  if (wasCutShort(target)) return { result: 'repeat', target };
  const message = `Ended after ${formatDuration(endMs - target.startMs)} by the cue-in of ${describeCue(cue)}.`;
  await ledger.update(target, { endMs, endedBy: 'cue_in' }, { kind: 'ended', message });
  return { result: 'ended', target };
}

function cancel(ledger: Ledger, target: StartedBreak, cue: Cue): Promise<Break> {
  const note = { kind: 'cancelled', message: `Cancelled by ${describeCue(cue)}.` } as const;
  const offsetMs = offsetInto(target, cue);
  if (offsetMs >= 0) return ledger.update(target, { endMs: target.startMs + offsetMs, endedBy: 'cancel' }, note);
  if (target.origin !== 'api') return ledger.update(target, { state: 'DELETED' }, note);
  // Only the splice is withdrawn. The announcement stands, and waits for another cue.
  return ledger.update(target, { ...UNDETECTED, state: 'DECISIONED', scte35: target.notice?.scte35CueOut }, note);
}

async function applyCancel(ledger: Ledger, cue: Cue): Promise<Outcome> {
  const opened = (await ledger.started()).find(({ cues }) => cues.some((heard) => !heard.inner && sameId(heard, cue)));
  if (opened && opened.startMs + offsetInto(opened, cue) < opened.endMs) {
    return { result: 'cancelled', target: await cancel(ledger, opened, cue) };
  }
  const noticed = (await ledger.awaitingCue()).find(
    ({ origin, markerId }) => origin === 'notice' && markerId === cue.markerId,
  );
  if (!noticed) return { result: 'ignored' };
  const note = { kind: 'cancelled', message: `Cancelled by ${describeCue(cue)}.` } as const;
  return { result: 'cancelled', target: await ledger.update(noticed, { state: 'DELETED' }, note) };
}

/** The break that a notice in a manifest has already announced. */
async function alreadyNoticed(ledger: Ledger, { markerId, replayed }: Cue): Promise<Break | undefined> {
  const marked = { origin: 'notice', markerId: markerId ?? null };
  const named = markerId === undefined ? [] : [{ markerId }, { adBreakId: markerId }];
  const [pending] = await ledger.awaitingCue({ OR: [marked, ...named] });
  if (pending || !replayed) return pending;
  // A watcher that has just started also sees notices whose breaks have since begun, expired or been deleted.
  const createdAt = { gt: new Date(ledger.nowMs - REPLAYED_NOTICE_MS) };
  return (await ledger.find({ state: undefined, createdAt, OR: [marked, ...named] }, 1))[0];
}

async function applyNotice(ledger: Ledger, cue: Cue): Promise<Outcome> {
  const { markerId } = cue;
  const known = await alreadyNoticed(ledger, cue);
  if (known && known.markerId !== markerId) await ledger.updateQuietly(known, { markerId });
  if (known) return { result: 'repeat', target: known };
  if (!(await ledger.hasRoomForPending())) return { result: 'over_limit' };

  const lengthMs = statedLength(cue.durationMs) ?? toMs(ledger.channel.settings.cues.defaultDuration);
  const fields = announcedFields({
    expectedDuration: formatProtoDuration(lengthMs),
    expectedStartTime: formatOptionalTime(cue.startMs),
    scte35CueOut: cue.scte35,
  });
  const name = newBreakIdSchema.safeParse(markerId).data;
  const adBreakId = name === undefined || (await ledger.named(name)) ? undefined : name;
  const target = await ledger.create(
    { ...fields, adBreakId, markerId, state: 'SCHEDULED', origin: 'notice' },
    { kind: 'announced', message: `Announced in the manifest: ${describeCue(cue)}.` },
  );
  return { result: 'announced', target };
}

const RULES = { out: applyCueOut, in: applyCueIn, cancel: applyCancel, notice: applyNotice };

/** Does to a channel's breaks what one signal asks. */
export const applyCue = (ledger: Ledger, cue: Cue): Promise<Outcome> => RULES[cue.kind](ledger, cue);
