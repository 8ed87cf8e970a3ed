/**
 * The stored facts of a stitched channel, all plain JSON. Every time but `startDateMs` is on the channel's own clock,
 * which starts at 0 and runs by the lead rendition's segment durations.
 */

/** How far one rendition has been published. */
export interface Cursor {
  /** Origin segments from this one on are held back. */
  nextSequence: number;
  nextMs: number;
  /** The origin's discontinuity number before `nextSequence`. */
  discontinuity: number;
  /** The last range that left the window unread. Its place in the spans is an estimate, so it is never served. */
  missed?: { from: number; until: number };
  /** The target duration. It is chosen once, and is high enough for the segments of ads. */
  targetSeconds: number;
}

/** The content of one rendition that lies under a break. */
export interface RenditionSpan {
  startSequence: number;
  startMs: number;
  discontinuityBefore: number;
  /** Duration and origin discontinuity number of each segment, kept because they will slide out of the window. */
  segments: [durationMs: number, discontinuity: number][];
  /** The origin's discontinuity number just after the span; present once the span has ended. */
  discontinuityAfter?: number;
}

/** Where a break lies in every rendition. While open it only grows; once closed it never changes. */
export interface BreakSpan {
  /** The `id` of the `BreakPosition` that opened the span. The delivery service uses the break key. */
  id: string;
  /** Breaks are played in this order. */
  ordinal: number;
  startMs: number;
  startDateMs?: number;
  /** The length to fill, less whatever had passed when we first saw the break. */
  plannedMs?: number;
  endMs?: number;
  /** This is set if the pod is inserted into the content rather than replacing it. */
  inserted?: true;
  renditions: Record<string, RenditionSpan>;
}

/** The state of a stitched channel that all replicas share: how far each rendition has got, and the open breaks. */
export interface Timeline {
  /**
   * The revision rises by one with each change. Store a revision only if it is not there yet, and otherwise read the
   * one that is.
   */
  revision: number;
  /** The id of the rendition whose sequence numbers place the breaks. */
  lead: string;
  /** Where the lead's window began. The value at a viewer's first playlist is that viewer's `joinMs`. */
  windowStartMs: number;
  cursors: Record<string, Cursor>;
  /** Spans that some rendition has yet to leave. */
  open: BreakSpan[];
  breakCount: number;
  /**
   * The ids of the latest breaks that were started or skipped, so that a marker still in the window does not start one
   * again.
   */
  seenIds: string[];
}

/** A break, in the lead rendition's sequence numbers. */
export interface BreakPosition {
  id: string;
  /** The first segment to replace. */
  startSequence: number;
  /** The first segment after the break, once known. On VOD, the same as `startSequence` to insert a pod. */
  endSequence?: number;
  /** The break ends after this long, if `endSequence` has not ended it sooner. */
  durationMs?: number;
  /** How much of it had passed at `startSequence`, when the window opens mid-break. */
  elapsedMs?: number;
}
