import type { AdBreak } from '#database';
import type { BreakState } from '#events';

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
  /** Set once the break is COMPLETE. A cue that comes ahead of its splice puts it in the future. */
  startMs?: number;
  /** When we learned that it had started, on the server's clock. */
  detectedMs?: number;
  /** The length that its cue or pod request stated. An early return moves `endMs` and leaves this. */
  detectedDurationMs?: number;
  endMs?: number;
  /** Base64. */
  scte35?: string;
  macros: Record<string, string>;
  adTagParams: Record<string, string>;
}

/** A player that is behind the live edge, or slow to ask, still means the break that has just ended. */
const LINGER_MS = 60_000;

export const breakKeyOf = ({ id }: Pick<LiveBreak, 'id'>): string => String(id);

/** Nothing for the key of a roll or an ad tag. */
export const liveBreakIdOf = (breakKey: string): number | undefined =>
  /^\d{1,9}$/.test(breakKey) ? Number(breakKey) : undefined;

/** For a break that began at `startMs`: when it returned to the programme, or else is due to. */
const endOf = ({ endMs, detectedDurationMs, expectedDurationMs }: LiveBreak, startMs: number): number =>
  endMs ?? startMs + (detectedDurationMs ?? expectedDurationMs);

/** Whether the break was called off, or ended so long ago that nobody is still watching it. */
export function isOver(liveBreak: LiveBreak, nowMs: number, lingerMs = LINGER_MS): boolean {
  const { state, startMs } = liveBreak;
  if (state === 'DELETED' || state === 'EXPIRED') return true;
  return startMs !== undefined && nowMs > endOf(liveBreak, startMs) + lingerMs;
}

export function toLiveBreak(row: AdBreak): LiveBreak {
  return {
    id: row.id,
    channelId: row.channelId,
    adBreakId: row.adBreakId,
    revision: row.revision,
    state: row.state as BreakState,
    origin: row.origin as LiveBreak['origin'],
    sequence: row.sequence ?? undefined,
    createdMs: row.createdAt.getTime(),
    expectedStartMs: row.expectedStartAt?.getTime(),
    expectedDurationMs: row.expectedDurationMs,
    startMs: row.startAt?.getTime(),
    detectedMs: row.detectedAt?.getTime(),
    detectedDurationMs: row.detectedDurationMs ?? undefined,
    endMs: row.endAt?.getTime(),
    scte35: row.scte35 ?? undefined,
    macros: row.macros as Record<string, string>,
    adTagParams: row.adTagParams as Record<string, string>,
  };
}

/**
 * The break that a player means by "current": the latest to have gone on air, while it lasts; else the nearest in
 * time among those that are being decided and one that has just ended; else the next that is scheduled.
 */
export function currentBreak(breaks: readonly LiveBreak[], nowMs: number): LiveBreak | undefined {
  let best: { liveBreak: LiveBreak; tier: number; distanceMs: number } | undefined;
  for (const liveBreak of breaks) {
    const standing = standingOf(liveBreak, nowMs);
    if (!standing) continue;
    if (!best || (standing.tier - best.tier || standing.distanceMs - best.distanceMs) < 0) {
      best = { liveBreak, ...standing };
    }
  }
  return best?.liveBreak;
}

function standingOf(liveBreak: LiveBreak, nowMs: number): { tier: number; distanceMs: number } | undefined {
  const { state, startMs, expectedStartMs, createdMs } = liveBreak;
  if (state === 'EXPIRED' || state === 'DELETED') return undefined;
  const distanceMs = Math.abs((startMs ?? expectedStartMs ?? createdMs) - nowMs);
  if (startMs === undefined || startMs > nowMs) return { tier: state === 'SCHEDULED' ? 2 : 1, distanceMs };
  const endedMs = nowMs - endOf(liveBreak, startMs);
  if (endedMs < 0) return { tier: 0, distanceMs };
  return endedMs < LINGER_MS ? { tier: 1, distanceMs: endedMs } : undefined;
}
