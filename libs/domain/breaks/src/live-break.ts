import { toMs } from '#basics/units';

/** The breaks service holds the state machine that moves a break between these. */
export const BREAK_STATES = ['SCHEDULED', 'DECISIONED', 'COMPLETE', 'EXPIRED', 'DELETED'] as const;
export type BreakState = (typeof BREAK_STATES)[number];

/** The part of a channel's settings that says when a break's prefetch window opens. */
interface WindowSettings {
  prefetch: { lead: string };
}

/** What other services may know of a break on a live channel. Times are Unix milliseconds. */
export interface LiveBreak {
  id: number;
  channelId: number;
  adBreakId: string;
  revision: number;
  state: BreakState;
  origin: 'api' | 'notice' | 'cue' | 'pod_request';
  sequence?: number;
  createdMs: number;
  expectedStartMs?: number;
  expectedDurationMs: number;
  /**
   * When the break starts. It is set once the broadcaster has put the break on air, by a cue or a signed request.
   * A cue that comes ahead of its splice puts it in the future. A COMPLETE break without it has only been played by
   * viewers, and is not stitched into any stream.
   */
  startMs?: number;
  /** When Breakwater learned that the break had started, on the server's clock. */
  detectedMs?: number;
  /** The length that its cue or signed request stated. An early return moves `endMs` and leaves this. */
  detectedDurationMs?: number;
  endMs?: number;
  /**
   * When the timer next changes a break that is not on air. A break that viewers have played stops waiting for its cue
   * then.
   */
  dueMs?: number;
  /** When it became DELETED or EXPIRED. Breaks that an earlier release called off have no such time. */
  calledOffMs?: number;
  /** The break's SCTE-35 cue, in Base64. */
  scte35?: string;
  macros: Record<string, string>;
  adTagParams: Record<string, string>;
}

/**
 * A break can still be "current" for this long after its end, for players that are behind the live edge or slow to ask.
 */
const LINGER_MS = 60_000;
/** A player's clock, or its estimate of the splice, may be this far ahead. */
const EARLY_PLAY_MS = 5_000;

/** Returns when a break that began at `startMs` returned to the programme, or else when it is due to. */
const breakEndMs = ({ endMs, detectedDurationMs, expectedDurationMs }: LiveBreak, startMs: number): number =>
  endMs ?? startMs + (detectedDurationMs ?? expectedDurationMs);

export const isCalledOff = ({ state }: Pick<LiveBreak, 'state'>): boolean => state === 'DELETED' || state === 'EXPIRED';

/**
 * Tells whether a cue or a signed request can still put the break on air, which it can after viewers have played it.
 */
export const awaitsCue = ({ state, startMs, dueMs }: LiveBreak): boolean =>
  state === 'COMPLETE' ? startMs === undefined && dueMs !== undefined : !isCalledOff({ state });

/** Tells whether a viewer who plays the break at `timeMs` makes it COMPLETE. */
export const isDueToPlay = ({ state, expectedStartMs = 0 }: LiveBreak, timeMs: number): boolean =>
  state === 'DECISIONED' && timeMs >= expectedStartMs - EARLY_PLAY_MS;

/** Tells whether viewers played the break with no cue and, going by its announced length, had finished by `timeMs`. */
export function hasPlayedOut(liveBreak: LiveBreak, timeMs: number, lingerMs = LINGER_MS): boolean {
  const { state, startMs, detectedMs = 0, expectedStartMs = 0, expectedDurationMs } = liveBreak;
  if (state !== 'COMPLETE' || startMs !== undefined) return false;
  return timeMs > Math.max(detectedMs, expectedStartMs) + expectedDurationMs + lingerMs;
}

/** Tells whether the break was called off, or ended so long ago that nobody is still watching it. */
export function isOver(liveBreak: LiveBreak, nowMs: number, lingerMs = LINGER_MS): boolean {
  const { startMs } = liveBreak;
  if (isCalledOff(liveBreak)) return true;
  if (startMs === undefined) return !awaitsCue(liveBreak) && hasPlayedOut(liveBreak, nowMs, lingerMs);
  return nowMs > breakEndMs(liveBreak, startMs) + lingerMs;
}

/**
 * Chooses among breaks that share a number, given in their expected order: the one on air, or else the next, or else
 * the last. One that has played out with no cue gives way to one whose window is open.
 */
export function chooseBreakByNumber<Each extends LiveBreak>(sharing: readonly Each[], nowMs: number): Each | undefined {
  const awaiting = sharing.filter(awaitsCue);
  return (
    sharing.findLast((each) => each.startMs !== undefined && !isOver(each, nowMs)) ??
    awaiting.find((each) => each.state !== 'SCHEDULED' && !hasPlayedOut(each, nowMs)) ??
    awaiting[0] ??
    sharing.at(-1)
  );
}

/**
 * Finds the break that a player means by "current": the latest to have gone on air, while it lasts; else the nearest in
 * time among those whose window is open and one that has just ended; else one that viewers have played and whose cue
 * may still come. `settings` give the window of a break that was cued far ahead.
 */
export function currentBreak(
  breaks: readonly LiveBreak[],
  nowMs: number,
  settings?: WindowSettings,
): LiveBreak | undefined {
  let best: { liveBreak: LiveBreak; tier: number; distanceMs: number } | undefined;
  for (const liveBreak of breaks) {
    const rank = rankBreak(liveBreak, nowMs, settings);
    if (!rank) continue;
    if (!best || (rank.tier - best.tier || rank.distanceMs - best.distanceMs) < 0) {
      best = { liveBreak, ...rank };
    }
  }
  return best?.liveBreak;
}

/** Ranks a break for `currentBreak`: a lower tier wins, and then the nearer in time. */
function rankBreak(
  liveBreak: LiveBreak,
  nowMs: number,
  settings?: WindowSettings,
): { tier: number; distanceMs: number } | undefined {
  const { state, startMs, expectedStartMs, createdMs } = liveBreak;
  if (state === 'SCHEDULED' || isOver(liveBreak, nowMs)) return undefined;
  const distanceMs = Math.abs((startMs ?? expectedStartMs ?? createdMs) - nowMs);
  if (startMs === undefined) return { tier: hasPlayedOut(liveBreak, nowMs) ? 2 : 1, distanceMs };
  if (startMs > nowMs)
    return settings && distanceMs > toMs(settings.prefetch.lead) ? undefined : { tier: 1, distanceMs };
  const endedMs = nowMs - breakEndMs(liveBreak, startMs);
  return endedMs < 0 ? { tier: 0, distanceMs } : { tier: 1, distanceMs: endedMs };
}
