import { formatTime, toMs } from '#basics/units';
import { toSignalOptions } from '#domain/channels';
import type { BreakTransaction } from '../lifecycle/break-transaction';
import type { Break, Cue, RecordedCue, StartedBreak } from '../model/break';
import { classifyCueOut } from './classify-cue-out';
import {
  sameId,
  segmentationTypeOf,
  SPLICE_TOLERANCE_MS,
  spliceTimeMs,
  startsOneAd,
  summarizeCue,
} from './cue-comparison';
import type { CueOutcome } from './cue-outcome';
import { findCarrierCue, offsetInto, type Repeat, wasCutShort } from './find-repeat';
import { explainMismatch, type MatchableCue, toMatchableCue } from './match-params';
import { toOnAirFields } from './on-air-fields';

const MAX_CUES_OF_BREAK = 100;

/** Returns the fields of a break that this cue-out opens. `known` is the stored break, if it exists. */
function fieldsFromCue(cue: Cue, { channel }: BreakTransaction, known?: Break, startMs = spliceTimeMs(cue)) {
  return { ...toOnAirFields({ ...cue, startMs, detectedMs: cue.receivedMs }, channel.settings, known), cues: [cue] };
}

/** Stores a cue-out that the break has not had from this carrier, so that its repeats and its cue-in are recognised. */
async function recordCue(transaction: BreakTransaction, target: StartedBreak, cue: RecordedCue): Promise<void> {
  if (target.cues.length >= MAX_CUES_OF_BREAK) return;
  const cues = [...target.cues, cue];
  if (cue.inner) {
    const message = `The start of ${summarizeCue(cue)} lies within this break.`;
    transaction.addToTimeline(target, { kind: 'cue_inside', message });
    return transaction.updateQuietly(target, { cues });
  }
  // A playlist tag with no duration may have come first, so this cue may be the first to say how long the break is.
  const learnsLength = target.detectedDurationMs === undefined && !wasCutShort(target);
  const learnt = learnsLength ? fieldsFromCue(cue, transaction, target, target.startMs) : {};
  const scte35 = cues.find((each) => each.scte35)?.scte35 ?? target.scte35;
  const message = `The same splice came as ${summarizeCue(cue)}.`;
  await transaction.update(target, { ...learnt, scte35, cues }, { kind: 'cue_repeated', message });
}

async function moveSplice(transaction: BreakTransaction, target: StartedBreak, cue: Cue): Promise<CueOutcome> {
  const startMs = spliceTimeMs(cue);
  const expectedStartMs = target.announcement ? target.expectedStartMs : startMs;
  const message = `The splice was moved to ${formatTime(startMs)} by ${summarizeCue(cue)}.`;
  await transaction.update(
    target,
    { ...fieldsFromCue(cue, transaction, target), expectedStartMs },
    { kind: 'moved', message },
  );
  return { result: 'moved', target };
}

/**
 * Handles a cue-out whose break is already open. It is recorded if it is new from its carrier, and it moves the splice
 * if it gives a new time to one that lies ahead. Otherwise it changes nothing.
 */
async function applyRepeat(
  transaction: BreakTransaction,
  cue: Cue,
  { target, original, certain }: Repeat,
): Promise<CueOutcome> {
  const isKnown = (each: Cue): boolean =>
    each.carrier === cue.carrier &&
    (!cue.event || (sameId(each, cue) && segmentationTypeOf(each) === segmentationTypeOf(cue)));
  if (!target.cues.some(isKnown)) {
    const lengthMs = target.detectedDurationMs ?? 0;
    const isPart = startsOneAd(cue) || (cue.durationMs ?? Infinity) < lengthMs - SPLICE_TOLERANCE_MS;
    await recordCue(transaction, target, { ...cue, inner: isPart && findCarrierCue(target, cue) !== undefined });
    return { result: 'repeat', target };
  }
  const isAhead = target.startMs > cue.receivedMs && !wasCutShort(target) && original === findCarrierCue(target, cue);
  const becameImmediate = original.ptsTicks !== undefined && cue.event !== undefined && cue.ptsTicks === undefined;
  const hasNewTime =
    !certain &&
    (cue.startMs !== undefined || becameImmediate) &&
    Math.abs(offsetInto(target, cue)) > SPLICE_TOLERANCE_MS;
  return isAhead && hasNewTime ? moveSplice(transaction, target, cue) : { result: 'repeat', target };
}

/** Attaches a cue-out to a break that a signed pod request has already put on air. */
function joinAiringBreak(transaction: BreakTransaction, cue: Cue, target: StartedBreak): Promise<Break> {
  // The request's time stays as the start, unless the cue has a time of its own or the request came far too early.
  const startMs = cue.startMs ?? (cue.receivedMs < target.endMs ? target.startMs : cue.receivedMs);
  const message = `The break was already on air when ${summarizeCue(cue)} came.`;
  return transaction.update(target, fieldsFromCue(cue, transaction, target, startMs), { kind: 'cue_joined', message });
}

function startMatchedBreak(transaction: BreakTransaction, cue: Cue, target: Break): Promise<Break> {
  const entry = { kind: 'cue_matched', message: `Matched ${summarizeCue(cue)}.` } as const;
  return transaction.transition(target, 'putOnAir', entry, fieldsFromCue(cue, transaction, target));
}

function createUnannouncedBreak(transaction: BreakTransaction, cue: Cue): Promise<Break> {
  const expectedStartMs = spliceTimeMs(cue) > cue.receivedMs ? spliceTimeMs(cue) : undefined;
  const message = `Made by ${summarizeCue(cue)}, which matched no pending break.`;
  return transaction.create(
    'startedUnannounced',
    { ...fieldsFromCue(cue, transaction), origin: 'cue', expectedStartMs },
    { kind: 'detected', message },
  );
}

/** Ends each break that would still be running when this cue-out starts the next. */
async function endRunningBreaks(transaction: BreakTransaction, cue: Cue, started: StartedBreak[]): Promise<void> {
  for (const each of started) {
    const endMs = each.startMs + offsetInto(each, cue);
    if (endMs < each.startMs || endMs >= each.endMs - SPLICE_TOLERANCE_MS) continue;
    const message = `Cut short by the next break, ${summarizeCue(cue)}.`;
    await transaction.update(each, { endMs, endedBy: 'next_break' }, { kind: 'ended', message });
  }
}

/** Says in the timeline of each other waiting break why the cue was not its own. */
function recordMismatches(transaction: BreakTransaction, cue: MatchableCue, awaiting: Break[], matched: Break): void {
  for (const each of awaiting.filter(({ id }) => id !== matched.id)) {
    const reason = explainMismatch(each, cue) ?? `break ${matched.adBreakId} came first in the match order`;
    transaction.addToTimeline(each, {
      kind: 'cue_not_matched',
      message: `Did not match ${summarizeCue(cue)}: ${reason}.`,
    });
  }
}

/** Classifies a cue-out against the channel's breaks, and makes the change that follows. */
export async function applyCueOut(transaction: BreakTransaction, cue: Cue): Promise<CueOutcome> {
  const settings = transaction.channel.settings.cues;
  const awaiting = await transaction.breaks.findAwaitingCue();
  const started = await transaction.breaks.findRecentlyStarted();
  const matchable = toMatchableCue(cue, toSignalOptions(settings).openingTypes);
  const found = classifyCueOut(matchable, { awaiting, started, repeatWindowMs: toMs(settings.repeatWindow) });
  if (found.kind === 'repeat') return applyRepeat(transaction, cue, found);
  if (found.kind === 'join') return { result: 'joined', target: await joinAiringBreak(transaction, cue, found.target) };
  if (found.kind === 'inside') {
    await recordCue(transaction, found.target, { ...cue, inner: true });
    return { result: 'inside', target: found.target };
  }
  if (found.kind === 'unannounced' && !(await transaction.hasRoomForUnannounced())) return { result: 'over_limit' };

  await endRunningBreaks(transaction, cue, started);
  const target =
    found.kind === 'match'
      ? await startMatchedBreak(transaction, cue, found.target)
      : await createUnannouncedBreak(transaction, cue);
  recordMismatches(transaction, matchable, awaiting, target);
  return { result: found.kind === 'match' ? 'matched' : 'created', target };
}
