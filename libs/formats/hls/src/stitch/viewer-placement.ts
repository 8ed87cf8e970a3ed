import { type Clip, segmentsOf, sum } from '../pods/pod';
import type { PreparedWindow } from './prepared-window';
import { layOut, segmentsEndedBy, type Splice, type ViewerBreak } from './splice';

export interface Placement {
  /** The viewer's media sequence number, in the lead rendition, of the segment where it begins. */
  sequence: number;
  /** The time from the start of the viewer's first playlist. It is negative for what began before the viewer joined. */
  startMs: number;
  dateMs?: number;
}

export interface PlacedClip extends Placement {
  clip: Clip;
  clipIndex: number;
  /** How long the clip plays. It is less than the clip's own duration when the break was cut short. */
  durationMs: number;
  /** Returns where a moment of the clip falls, such as a quartile, or undefined if it was cut off. */
  at: (offsetMs: number) => Placement | undefined;
}

export interface PlacedBreak extends Placement {
  /** The `id` of the break's span. */
  spanId: string;
  durationMs: number;
  /** Whether the break is still in the playlist's window. */
  inWindow: boolean;
  /** The ads and slate. While the break runs this is the whole pod, and an early return drops clips from the end. */
  clips: PlacedClip[];
}

function placeClips(splice: Splice, clips: readonly Clip[], profile: string, startMs: number): PlacedClip[] {
  const { startDateMs, inserted } = splice.span;
  let [nextSequence, nextMs] = [splice.sequence, 0];
  return clips.map((clip, clipIndex) => {
    const whole = segmentsOf(clip, profile);
    const segmentsMs = (splice.resume && splice.clips[clipIndex]?.segmentsMs) ?? whole;
    const [sequence, clipMs, durationMs] = [nextSequence, nextMs, sum(segmentsMs)];
    nextSequence += segmentsMs.length;
    nextMs += durationMs;
    const place = (offsetMs: number): Placement => ({
      sequence: sequence + segmentsEndedBy([{ clip, offsetMs: 0, segmentsMs }], offsetMs),
      startMs: startMs + clipMs + offsetMs,
      dateMs: startDateMs === undefined || inserted ? undefined : startDateMs + clipMs + offsetMs,
    });
    const at = (offsetMs: number) =>
      segmentsMs.length < whole.length && offsetMs > durationMs ? undefined : place(offsetMs);
    return { ...place(0), clip, clipIndex, durationMs, at };
  });
}

/**
 * Returns where playback began on the channel's clock. A viewer who joins mid-pod starts at the start of an ad segment.
 */
function playbackStartMs(first: Splice | undefined, joinMs: number): number {
  if (!first || first.span.inserted || joinMs <= first.span.startMs) return joinMs;
  const intoMs = joinMs - first.span.startMs;
  const segmentsMs = first.clips.flatMap((shown) => shown.segmentsMs);
  const replacedMs = first.resume?.replacedMs ?? Infinity;
  if (intoMs >= replacedMs - 1) return joinMs + sum(segmentsMs) - replacedMs;
  return first.span.startMs + sum(segmentsMs.slice(0, segmentsEndedBy(first.clips, intoMs)));
}

/**
 * Places a viewer's breaks and clips on that viewer's timeline, for tracking data. `joinMs` is the timeline's
 * `windowStartMs` at their first playlist.
 */
export function placeViewerBreaks(lead: PreparedWindow, breaks: readonly ViewerBreak[], joinMs: number): PlacedBreak[] {
  const splices = layOut(breaks, lead.lead, lead.lead);
  let shiftMs = -playbackStartMs(splices[0], joinMs);
  return splices.map((splice) => {
    const { span, resume } = splice;
    const pod = breaks.find((candidate) => candidate.span === span)?.pod ?? [];
    const startMs = span.startMs + shiftMs;
    const clips = placeClips(splice, resume ? pod.slice(0, splice.clips.length) : pod, lead.lead.profile, startMs);
    const durationMs = sum(clips.map((clip) => clip.durationMs));
    shiftMs += durationMs - (resume?.replacedMs ?? 0);
    const inWindow = span.inserted ?? (resume?.sequence ?? Infinity) > lead.firstSequence;
    return {
      spanId: span.id,
      sequence: splice.sequence,
      startMs,
      dateMs: clips[0]?.dateMs,
      durationMs,
      inWindow,
      clips,
    };
  });
}
