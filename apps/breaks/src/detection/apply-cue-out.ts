import { formatTime, toMs } from '#basics/units';
import { signalOptionsOf } from '#domain/channels';
import type { Break, Cue, HeardCue, StartedBreak } from '../ledger/break';
import type { Ledger } from '../ledger/ledger';
import { describeCue, sameId, SLACK_MS, startsOneAd, timeOf, typeOf } from './cue-facts';
import { detectedFields } from './detected-fields';
import { judgeCueOut } from './judge-cue-out';
import { type Candidate, candidateOf, mismatchOf } from './match-params';
import { offsetInto, ownCueOf, type Repeat, wasCutShort } from './repeats';

const MAX_CUES_OF_BREAK = 100;

export interface Outcome {
  result:
    | 'matched'
    | 'created'
    | 'joined'
    | 'repeat'
    | 'inside'
    | 'moved'
    | 'ended'
    | 'cancelled'
    | 'announced'
    | 'ignored'
    | 'over_limit';
  target?: Break;
}

function fieldsFromCue(cue: Cue, { channel }: Ledger, known?: Break, startMs = timeOf(cue)) {
  return { ...detectedFields({ ...cue, startMs, detectedMs: cue.receivedMs }, channel.settings, known), cues: [cue] };
}

/** Keeps a cue-out that the break has not had from this carrier, so that its repeats and its cue-in are known. */
async function remember(ledger: Ledger, target: StartedBreak, cue: HeardCue): Promise<void> {
  if (target.cues.length >= MAX_CUES_OF_BREAK) return;
  const cues = [...target.cues, cue];
  if (cue.inner) {
    ledger.note(target, { kind: 'cue_inside', message: `The start of ${describeCue(cue)} lies within this break.` });
    return ledger.updateQuietly(target, { cues });
  }
  // A bare tag may have come first, and this cue may be the first to say how long the break is.
  const learnsLength = target.detectedDurationMs === undefined && !wasCutShort(target);
  const learnt = learnsLength ? fieldsFromCue(cue, ledger, target, target.startMs) : {};
  const scte35 = cues.find((each) => each.scte35)?.scte35 ?? target.scte35;
  const message = `The same splice came as ${describeCue(cue)}.`;
  await ledger.update(target, { ...learnt, scte35, cues }, { kind: 'cue_repeated', message });
}

async function move(ledger: Ledger, target: StartedBreak, cue: Cue): Promise<Outcome> {
  const startMs = timeOf(cue);
  const expectedStartMs = target.notice ? target.expectedStartMs : startMs;
  const message = `The splice was moved to ${formatTime(startMs)} by ${describeCue(cue)}.`;
  await ledger.update(target, { ...fieldsFromCue(cue, ledger, target), expectedStartMs }, { kind: 'moved', message });
  return { result: 'moved', target };
}

async function repeat(ledger: Ledger, cue: Cue, { target, heard, certain }: Repeat): Promise<Outcome> {
  const isKnown = (each: Cue): boolean =>
    each.carrier === cue.carrier && (!cue.event || (sameId(each, cue) && typeOf(each) === typeOf(cue)));
  if (!target.cues.some(isKnown)) {
    const lengthMs = target.detectedDurationMs ?? 0;
    const isPart = startsOneAd(cue) || (cue.durationMs ?? Infinity) < lengthMs - SLACK_MS;
    await remember(ledger, target, { ...cue, inner: isPart && ownCueOf(target, cue) !== undefined });
    return { result: 'repeat', target };
  }
  const isAhead = target.startMs > cue.receivedMs && !wasCutShort(target) && heard === ownCueOf(target, cue);
  const becameImmediate = heard.ptsTicks !== undefined && cue.event !== undefined && cue.ptsTicks === undefined;
  const hasNewTime =
    !certain && (cue.startMs !== undefined || becameImmediate) && Math.abs(offsetInto(target, cue)) > SLACK_MS;
  return isAhead && hasNewTime ? move(ledger, target, cue) : { result: 'repeat', target };
}

function join(ledger: Ledger, cue: Cue, target: StartedBreak): Promise<Break> {
  // The start was taken from a signed pod request. The cue knows better if it has a time, or if that was far too early.
  const startMs = cue.startMs ?? (cue.receivedMs < target.endMs ? target.startMs : cue.receivedMs);
  const message = `The break was already on air when ${describeCue(cue)} came.`;
  return ledger.update(target, fieldsFromCue(cue, ledger, target, startMs), { kind: 'cue_joined', message });
}

function create(ledger: Ledger, cue: Cue): Promise<Break> {
  const expectedStartMs = timeOf(cue) > cue.receivedMs ? timeOf(cue) : undefined;
  const message = `Made by ${describeCue(cue)}, which matched no pending break.`;
  return ledger.create(
    { ...fieldsFromCue(cue, ledger), origin: 'cue', expectedStartMs },
    { kind: 'detected', message },
  );
}

async function endRunningBreaks(ledger: Ledger, cue: Cue, started: StartedBreak[]): Promise<void> {
  for (const each of started) {
    const endMs = each.startMs + offsetInto(each, cue);
    if (endMs < each.startMs || endMs >= each.endMs - SLACK_MS) continue;
    const message = `Cut short by the next break, ${describeCue(cue)}.`;
    await ledger.update(each, { endMs, endedBy: 'next_break' }, { kind: 'ended', message });
  }
}

function noteMismatches(ledger: Ledger, cue: Candidate, pending: Break[], taker: Break): void {
  for (const each of pending.filter(({ id }) => id !== taker.id)) {
    const reason = mismatchOf(each, cue) ?? `break ${taker.adBreakId} came first in the match order`;
    ledger.note(each, { kind: 'cue_not_matched', message: `Did not match ${describeCue(cue)}: ${reason}.` });
  }
}

export async function applyCueOut(ledger: Ledger, cue: Cue): Promise<Outcome> {
  const settings = ledger.channel.settings.cues;
  const [pending, started] = [await ledger.awaitingCue(), await ledger.started()];
  const candidate = candidateOf(cue, signalOptionsOf(settings).openingTypes);
  const verdict = judgeCueOut(candidate, { pending, started, repeatWindowMs: toMs(settings.repeatWindow) });
  if (verdict.kind === 'repeat') return repeat(ledger, cue, verdict);
  if (verdict.kind === 'join') return { result: 'joined', target: await join(ledger, cue, verdict.target) };
  if (verdict.kind === 'inside') {
    await remember(ledger, verdict.target, { ...cue, inner: true });
    return { result: 'inside', target: verdict.target };
  }
  if (verdict.kind === 'unannounced' && !(await ledger.hasRoomForUnannounced())) return { result: 'over_limit' };

  await endRunningBreaks(ledger, cue, started);
  const note = { kind: 'cue_matched', message: `Matched ${describeCue(cue)}.` } as const;
  const target =
    verdict.kind === 'match'
      ? await ledger.update(verdict.target, fieldsFromCue(cue, ledger, verdict.target), note)
      : await create(ledger, cue);
  noteMismatches(ledger, candidate, pending, target);
  return { result: verdict.kind === 'match' ? 'matched' : 'created', target };
}
