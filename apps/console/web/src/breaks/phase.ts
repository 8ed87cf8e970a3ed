import type { Break } from '../api/types';
import type { BadgeProps } from '../ui/badge';
import { parseDurationMs } from '../ui/format';

/**
 * The badge of each phase. A phase is a break's state, with COMPLETE split by whether its time is ahead, now or past,
 * or was never set by a cue.
 */
export const PHASES = {
  scheduled: { tone: 'idle', icon: 'clock', label: 'Scheduled' },
  deciding: { tone: 'info', icon: 'ahead', label: 'Deciding' },
  cued: { tone: 'info', icon: 'flag', label: 'Cued' },
  onAir: { tone: 'air', icon: 'live', label: 'On air' },
  aired: { tone: 'good', icon: 'check', label: 'Aired' },
  played: { tone: 'good', icon: 'check', label: 'Played, no cue' },
  expired: { tone: 'warn', icon: 'warning', label: 'Expired' },
  cancelled: { tone: 'idle', icon: 'cross', label: 'Cancelled' },
} satisfies Record<string, BadgeProps>;
type Phase = keyof typeof PHASES;

const BY_STATE = { SCHEDULED: 'scheduled', DECISIONED: 'deciding', EXPIRED: 'expired', DELETED: 'cancelled' } as const;

interface Span {
  /** For a break that has no start time yet, this is when it was announced. */
  startMs: number;
  endMs: number;
  hasStart: boolean;
}

/** Returns a break's start and end: the actual times where they are known, and otherwise the expected ones. */
export function spanOf(adBreak: Break): Span {
  const start = adBreak.startTime ?? adBreak.expectedStartTime;
  const startMs = Date.parse(start ?? adBreak.createTime);
  const durationMs = parseDurationMs(adBreak.servedBreak?.detectedDuration ?? adBreak.expectedDuration);
  return {
    startMs,
    endMs: adBreak.endTime ? Date.parse(adBreak.endTime) : startMs + durationMs,
    hasStart: Boolean(start),
  };
}

export function phaseOf(adBreak: Break, nowMs: number): Phase {
  if (adBreak.state !== 'COMPLETE') return BY_STATE[adBreak.state];
  if (!adBreak.startTime) return 'played';
  const { startMs, endMs } = spanOf(adBreak);
  if (endMs <= startMs) return 'cancelled';
  // The clock ticks in whole seconds, and a break that began within this one is on air.
  if (nowMs + 1000 <= startMs) return 'cued';
  return nowMs < endMs ? 'onAir' : 'aired';
}

export const isPending = ({ state }: Break): boolean => state === 'SCHEDULED' || state === 'DECISIONED';

function nearestFirst(breaks: Break[], nowMs: number): Break[] {
  const distanceMs = (adBreak: Break) => Math.abs(spanOf(adBreak).startMs - nowMs);
  return breaks.toSorted((a, b) => distanceMs(a) - distanceMs(b));
}

/** Returns the break nearest to now among those that have had requests. */
export const latestBreak = (breaks: Break[], nowMs: number): Break | undefined =>
  nearestFirst(breaks, nowMs).find(({ state }) => state === 'DECISIONED' || state === 'COMPLETE');

/** Returns the break on air, or else the one nearest to now among those that have not begun. */
export function nextBreak(breaks: Break[], nowMs: number): Break | undefined {
  const nearest = nearestFirst(breaks, nowMs);
  return (
    nearest.find((adBreak) => phaseOf(adBreak, nowMs) === 'onAir') ??
    nearest.find((adBreak) => isPending(adBreak) || phaseOf(adBreak, nowMs) === 'cued')
  );
}
