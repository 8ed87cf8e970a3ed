import { type Clip, type Pod, podDurationMs, segmentsOf, sum } from '../pods/pod';
import type { BreakSpan, RenditionSpan } from './timeline';

/** A break, with the pod that one viewer was given for it. */
export interface ViewerBreak {
  span: BreakSpan;
  pod: Pod;
}

/** Which rendition is being laid out, and whose segment durations its ads take. */
export interface Track {
  id: string;
  profile: string;
}

/** The part of a clip that has been published. */
export interface ShownClip {
  clip: Clip;
  /** The clip's start, counted from the start of the break. */
  offsetMs: number;
  segmentsMs: number[];
}

/** A pod laid into one rendition, under the viewer's numbering. */
export interface Splice {
  span: BreakSpan;
  part: RenditionSpan;
  clips: ShownClip[];
  /** The viewer's numbers for the first segment of the pod. */
  sequence: number;
  discontinuity: number;
  /**
   * The origin segment to resume at, and what to add to the origin's numbers from there. It is absent until the pod's
   * end is known.
   */
  resume?: { sequence: number; sequenceShift: number; discontinuityShift: number; replacedMs: number };
}

/** A clip is not started if less than this much of it would be shown. */
const MIN_SHOWN_MS = 1000;

/** Counts the segments, laid end to end from `startMs`, whose midpoint is before `limitMs`. */
function countBefore(durationsMs: readonly number[], startMs: number, limitMs: number): number {
  let count = 0;
  for (const durationMs of durationsMs) {
    if (startMs + durationMs / 2 >= limitMs) break;
    startMs += durationMs;
    count++;
  }
  return count;
}

/**
 * Counts the segments that have ended by a moment of the break, never including the last. This is the index of the one
 * that is playing.
 */
export function segmentsEndedBy(clips: readonly ShownClip[], atMs: number): number {
  let count = 0;
  for (const { offsetMs, segmentsMs } of clips) {
    let endMs = offsetMs;
    for (const durationMs of segmentsMs) {
      if ((endMs += durationMs) > atMs + 1) return count;
      count++;
    }
  }
  return count - 1;
}

const durationsOf = (part: RenditionSpan): number[] => part.segments.map(([durationMs]) => durationMs);

/**
 * Returns the clips that fit over `coveredMs` of content. The lead's profile decides, so that every rendition has the
 * same clips and stops at nearly the same moment. More content only ever adds to the result.
 */
function shownClips(pod: Pod, coveredMs: number, profile: string, leadProfile: string): ShownClip[] {
  const clips: ShownClip[] = [];
  let offsetMs = 0;
  for (const clip of pod) {
    if (clips.length > 0 && offsetMs + Math.min(MIN_SHOWN_MS, clip.durationMs / 2) > coveredMs) break;
    clips.push({ clip, offsetMs, segmentsMs: segmentsOf(clip, profile) });
    offsetMs += clip.durationMs;
  }
  const last = clips.at(-1);
  if (!last) return clips;
  const leadMs = segmentsOf(last.clip, leadProfile);
  const leadCount = Math.max(1, countBefore(leadMs, last.offsetMs, coveredMs));
  if (leadCount === leadMs.length) return clips;
  const count = countBefore(last.segmentsMs, 0, sum(leadMs.slice(0, leadCount)));
  last.segmentsMs = last.segmentsMs.slice(0, Math.max(1, count));
  return clips;
}

/** Returns how much of the pod there is room for and, if that is settled, how much content it replaces. */
function measureCoverage({ span, pod }: ViewerBreak, lead: RenditionSpan): { coveredMs: number; replacedMs?: number } {
  if (span.inserted) return { coveredMs: Infinity, replacedMs: 0 };
  const durationsMs = durationsOf(lead);
  const needed = Math.max(1, countBefore(durationsMs, 0, podDurationMs(pod)));
  // The break outlasts the pod, so the content resumes at the boundary nearest the pod's end.
  if (needed < durationsMs.length) return { coveredMs: Infinity, replacedMs: sum(durationsMs.slice(0, needed)) };
  const coveredMs = sum(durationsMs);
  return { coveredMs, replacedMs: span.endMs === undefined ? undefined : coveredMs };
}

/** Lays a viewer's pods, in order, into one rendition. It stops at the first whose end is not yet known. */
export function layOut(breaks: readonly ViewerBreak[], track: Track, lead: Track): Splice[] {
  const splices: Splice[] = [];
  for (const viewerBreak of breaks) {
    const { span, pod } = viewerBreak;
    const [part, leadPart] = [span.renditions[track.id], span.renditions[lead.id]];
    if (pod.length === 0 || !part || !leadPart) continue;
    const { coveredMs, replacedMs } = measureCoverage(viewerBreak, leadPart);
    const clips = shownClips(pod, coveredMs, track.profile, lead.profile);
    const previous = splices.at(-1);
    const sequence = part.startSequence + (previous?.resume?.sequenceShift ?? 0);
    const discontinuity =
      previous?.resume?.sequence === part.startSequence
        ? previous.discontinuity + previous.clips.length
        : part.discontinuityBefore + (previous?.resume?.discontinuityShift ?? 0) + 1;
    const splice: Splice = { span, part, clips, sequence, discontinuity };
    splices.push(splice);
    if (replacedMs === undefined) break;

    const toTheEnd = coveredMs !== Infinity || span.inserted;
    const replaced = toTheEnd
      ? part.segments.length
      : countBefore(durationsOf(part), part.startMs, span.startMs + replacedMs);
    const discontinuityThere = part.segments[replaced]?.[1] ?? part.discontinuityAfter;
    if (discontinuityThere === undefined) break;
    const resumeSequence = part.startSequence + replaced;
    splice.resume = {
      sequence: resumeSequence,
      sequenceShift: sequence + sum(clips.map((shown) => shown.segmentsMs.length)) - resumeSequence,
      discontinuityShift: discontinuity + clips.length - discontinuityThere,
      replacedMs,
    };
  }
  return splices;
}

/**
 * Returns the spans that are part of a viewer's stream, in order. Each needs a stored pod before a playlist is served.
 * Store an empty one for a break that is `over`, or when no decision can be had.
 */
export function spansForViewer(
  spans: readonly BreakSpan[],
  joinMs: number,
  windowStartMs: number,
): { span: BreakSpan; over: boolean }[] {
  const endsBy = (span: BreakSpan, atMs: number) => !span.inserted && Math.round(span.endMs ?? Infinity) <= atMs;
  return spans
    .filter((span) => !endsBy(span, joinMs))
    .sort((a, b) => a.ordinal - b.ordinal)
    .map((span) => ({ span, over: endsBy(span, windowStartMs) }));
}
