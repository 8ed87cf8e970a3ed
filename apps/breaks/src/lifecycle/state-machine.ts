/*
 * The states of a live break, and everything that moves it from one to another. The names are those of Google's API.
 *
 *   announced ──▶ SCHEDULED ──▶ DECISIONED ──▶ COMPLETE ◀── started unannounced
 *                                   │
 *                                   ▼
 *                                EXPIRED
 *
 * The picture shows the usual paths, and `TRANSITIONS` lists them all.
 *
 * SCHEDULED   The break has been announced, and its prefetch window is not open. Only now can it be patched.
 * DECISIONED  Its prefetch window is open, so pods are being decided. It does not mean that they all have been.
 * COMPLETE    It has been detected, which does not mean that it has ended. With a `startMs`, the broadcaster has put
 *             it on air. Without one, only viewers have played it, and it waits for its cue until its expiry time.
 * EXPIRED     Nothing detected it in time. This state is final.
 * DELETED     It was withdrawn. This state is final.
 */
import { toMs } from '#basics/units';
import { type BreakState, isCalledOff } from '#domain/breaks';
import type { ChannelSettings } from '#domain/channels';
import { DEFAULT_EXPIRE_DURATION } from '../model/announcement';
import type { BreakFields } from '../model/break';

/** The state in which a break begins, by the cause of its creation. */
export const INITIAL_STATES = {
  /** An encoder announced it through the API, or an early marker in the origin's manifest did. */
  announced: 'SCHEDULED',
  /** A cue-out or a signed pod request came, and matched no known break. */
  startedUnannounced: 'COMPLETE',
} as const satisfies Record<string, BreakState>;

/** Every change of state, by its cause. */
const TRANSITIONS = {
  /** By the clock: the expected start is within the channel's `prefetch.lead`, or the break has no start time. */
  windowOpened: { from: ['SCHEDULED'], to: 'DECISIONED' },
  /** The decisioning service began prefetch before the lead, because the audience needs longer. */
  windowOpenedEarly: { from: ['SCHEDULED'], to: 'DECISIONED' },
  /** By the clock: `expireDuration` has passed since the expected start. */
  expired: { from: ['SCHEDULED', 'DECISIONED'], to: 'EXPIRED' },

  /** A cue-out matched the break, or a signed pod request named it. Viewers may already have made it COMPLETE. */
  putOnAir: { from: ['SCHEDULED', 'DECISIONED', 'COMPLETE'], to: 'COMPLETE' },
  /** An impression or an unsigned pod request came when the break was due to play. */
  playedByViewer: { from: ['DECISIONED'], to: 'COMPLETE' },

  /** A cue cancelled the splice before it began. The break was announced through the API, so it awaits another cue. */
  spliceCancelled: { from: ['COMPLETE'], to: 'DECISIONED' },
  /** A cue cancelled the break before it began, and the break was not announced through the API. */
  breakCancelled: { from: ['SCHEDULED', 'DECISIONED', 'COMPLETE'], to: 'DELETED' },
  /** An encoder deleted the break while it still awaited its cue. */
  withdrawn: { from: ['SCHEDULED', 'DECISIONED', 'COMPLETE'], to: 'DELETED' },
  /** The channel was deleted while the break was pending, or while its splice still lay ahead. */
  channelDeleted: { from: ['SCHEDULED', 'DECISIONED', 'COMPLETE'], to: 'DELETED' },
} as const satisfies Record<string, { from: BreakState[]; to: BreakState }>;

export type CreationCause = keyof typeof INITIAL_STATES;
export type TransitionCause = keyof typeof TRANSITIONS;
export type ClockCause = Extract<TransitionCause, 'windowOpened' | 'expired'>;

export function canTransition(state: BreakState, cause: TransitionCause): boolean {
  const from: readonly BreakState[] = TRANSITIONS[cause].from;
  return from.includes(state);
}

/** Returns the state that `cause` leads to. Throws if the table does not allow it, which is a bug in the caller. */
export function nextState(state: BreakState, cause: TransitionCause): BreakState {
  if (!canTransition(state, cause)) throw new Error(`A ${state} break has no transition "${cause}"`);
  return TRANSITIONS[cause].to;
}

/** A break is given its `sequence`, the mid-roll index, when it first enters one of these states. */
export const needsSequence = (state: BreakState): boolean => state === 'DECISIONED' || state === 'COMPLETE';

type Timing = Pick<BreakFields, 'state' | 'createdMs' | 'expectedStartMs' | 'startMs' | 'announcement' | 'calledOffMs'>;

/** When the prefetch window opens. For a break with no start time, it opens at once. */
const windowOpensMs = ({ expectedStartMs, createdMs }: Timing, { prefetch }: ChannelSettings): number =>
  expectedStartMs === undefined ? createdMs : expectedStartMs - toMs(prefetch.lead);

/** When the break stops waiting to be detected. With no start time, the wait is counted from its creation. */
const expiresMs = ({ expectedStartMs, createdMs, announcement }: Timing): number =>
  (expectedStartMs ?? createdMs) + toMs(announcement?.expireDuration ?? DEFAULT_EXPIRE_DURATION);

/** Returns when the clock next acts on the break, or undefined if it never will. */
export function nextDueMs(timing: Timing, nowMs: number, settings: ChannelSettings): number | undefined {
  if (timing.state === 'SCHEDULED') return windowOpensMs(timing, settings);
  if (timing.state === 'DECISIONED') return expiresMs(timing);
  // At its expiry time, a break that only viewers have played stays COMPLETE, but loses its due time and takes no cue.
  const isOnlyPlayed = timing.state === 'COMPLETE' && timing.startMs === undefined;
  return isOnlyPlayed && nowMs < expiresMs(timing) ? expiresMs(timing) : undefined;
}

function findClockCause(timing: Timing, nowMs: number, settings: ChannelSettings): ClockCause | undefined {
  const dueMs = nextDueMs(timing, nowMs, settings);
  if (dueMs === undefined || nowMs < dueMs) return undefined;
  return nowMs < expiresMs(timing) ? 'windowOpened' : 'expired';
}

/**
 * Makes the transition that the clock calls for, if any, and returns its cause with the fields that follow. This runs
 * whenever a revision is stored, so a break that is announced at short notice is DECISIONED from its first revision.
 */
export function applyClock(
  timing: Timing,
  nowMs: number,
  settings: ChannelSettings,
): { cause?: ClockCause } & Pick<BreakFields, 'state' | 'dueMs' | 'calledOffMs'> {
  const cause = findClockCause(timing, nowMs, settings);
  const state = cause ? nextState(timing.state, cause) : timing.state;
  return {
    cause,
    state,
    dueMs: nextDueMs({ ...timing, state }, nowMs, settings),
    calledOffMs: isCalledOff({ state }) ? (timing.calledOffMs ?? nowMs) : undefined,
  };
}
