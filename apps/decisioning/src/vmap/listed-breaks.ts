import { formatDuration } from '#basics/units';
import { type BreakKey, hasPlayedOut, type LiveBreak, liveBreakKey } from '#domain/breaks';
import { type Channel, listRolls, type Roll } from '#domain/channels';
import type { Session } from '#domain/sessions';
import type { TimeOffset, VmapBreak } from '#formats/vast';
import { liveBreakToFill, timeLeftForLateJoiner } from '../demand/break-to-fill';
import { hasPod, type MergedSchedule } from '../schedule/merged-schedule';
import { statedContentMs } from '../schedule/schedule.service';

const MAX_ROLLS = 200;

/** A break in a viewer's VMAP. `BreakLister` adds Breakwater's URLs to its `vmapBreak`. */
export interface ListedBreak {
  breakKey: BreakKey;
  /** When it is to play, in the content, if that is known. */
  timeMs?: number;
  durationMs: number;
  vmapBreak: VmapBreak;
  /** What goes in the URL of its pod. It is unset when the player is left to deal with the break's own source. */
  pod?: { name: string; duration?: string };
}

export interface Playhead {
  /** Where in the content the viewer joins. */
  position?: number;
  contentDuration?: number;
}

export const lateJoinPolicyOf = ({ settings }: Channel) => settings.schedule?.lateJoinPolicy ?? settings.lateJoinPolicy;

function toTimeOffset({ planned, timeMs, repeat }: Roll): TimeOffset {
  // Not every player takes a time of zero for a pre-roll.
  if (timeMs === 0) return { kind: 'start' };
  return repeat > 0 && timeMs !== undefined ? { kind: 'time', timeMs } : planned.timeOffset;
}

/** Lists a roll for a viewer who starts at `positionMs`. Returns an empty list if the viewer has missed it. */
function listRoll(channel: Channel, roll: Roll, positionMs: number): ListedBreak[] {
  const { key, planned, timeMs, durationMs, repeat } = roll;
  // `start` is the start of playback, wherever in the content that is.
  const isOpening = planned.timeOffset.kind === 'start' && repeat === 0;
  const missedMs = isOpening || timeMs === undefined ? 0 : Math.max(0, positionMs - timeMs);
  const leftMs = missedMs >= durationMs ? 0 : timeLeftForLateJoiner(lateJoinPolicyOf(channel), durationMs, missedMs);
  if (leftMs === 0) return [];

  const { id, breakTypes, source, tracking, extensions } = planned;
  const vmapBreak: VmapBreak = {
    id: repeat > 0 ? `${id}:${repeat}` : id,
    // Players pass over a break whose time lies behind the point at which they start.
    timeOffset: missedMs > 0 ? { kind: 'start' } : toTimeOffset(roll),
    // Repeats that have a time are listed one by one, so that each has its own pod and is counted.
    repeatAfterMs: timeMs === undefined ? planned.repeatAfterMs : undefined,
    ...{ breakTypes, source, tracking, extensions },
  };
  const duration = leftMs < durationMs ? formatDuration(leftMs) : undefined;
  const pod = hasPod(planned) ? { name: key, duration } : undefined;
  return [
    {
      breakKey: key,
      timeMs: timeMs === undefined ? undefined : Math.max(timeMs, positionMs),
      durationMs: leftMs,
      vmapBreak,
      pod,
    },
  ];
}

/** Lists the schedule's rolls that are still ahead of the viewer. Past `MAX_ROLLS`, repeats are left out. */
export function listScheduledBreaks(
  channel: Channel,
  schedule: MergedSchedule,
  { position = 0, contentDuration }: Playhead,
): ListedBreak[] {
  const contentMs = contentDuration ?? statedContentMs(channel);
  const listed: ListedBreak[] = [];
  for (const roll of listRolls(schedule.breaks, contentMs, position)) {
    if (listed.length < MAX_ROLLS || roll.repeat === 0) listed.push(...listRoll(channel, roll, position));
  }
  return listed;
}

/**
 * Lists the live breaks that had not ended when the session began, timed from then. A break with no start time yet is
 * listed by its position, as `#n`.
 */
export function listLiveBreaks(
  channel: Channel,
  session: Session,
  breaks: LiveBreak[],
  { position = 0 }: Playhead,
): ListedBreak[] {
  const isAhead = (liveBreak: LiveBreak): boolean => {
    if (hasPlayedOut(liveBreak, session.createdMs, 0)) return false;
    const { breakMs, targetMs } = liveBreakToFill(channel, liveBreak, session);
    return targetMs > 0 && (liveBreak.endMs ?? (liveBreak.startMs ?? Infinity) + breakMs) > session.createdMs;
  };
  return breaks.filter(isAhead).map((liveBreak, index) => {
    const startMs = liveBreak.startMs ?? liveBreak.expectedStartMs;
    const id = liveBreak.adBreakId;
    let timeOffset: TimeOffset = { kind: 'position', position: index + 1 };
    if (startMs !== undefined) {
      const waitMs = startMs - session.createdMs;
      timeOffset = waitMs > 0 ? { kind: 'time', timeMs: position + waitMs } : { kind: 'start' };
    }
    const timeMs = startMs === undefined ? undefined : position + Math.max(0, startMs - session.createdMs);
    const durationMs = liveBreakToFill(channel, liveBreak, session).targetMs;
    return { breakKey: liveBreakKey(liveBreak), timeMs, durationMs, vmapBreak: { id, timeOffset }, pod: { name: id } };
  });
}
