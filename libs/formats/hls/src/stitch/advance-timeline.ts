import type { EncodingProfile } from '../encoding-profile';
import { HlsError } from '../hls-error';
import type { MediaPlaylist } from '../read/media-playlist';
import { checkNotRewound, followerStartMs, type Step, stepsAfter, windowStartMs } from './align';
import type { BreakPosition, BreakSpan, Cursor, Timeline } from './timeline';

/** These limits end a break that nothing else ends, so that the stored timeline stays small. */
const MAX_BREAK_MS = 3_600_000;
const MAX_BREAK_SEGMENTS = 3600;
/** With more open spans than this, the oldest is closed without waiting for a rendition that has stopped. */
const MAX_OPEN_SPANS = 8;
const MAX_SEEN_IDS = 100;

export interface OriginState {
  /** The id of the video variant whose sequence numbers place the breaks. It is fixed by the first revision. */
  lead: string;
  /** The latest window of each rendition, by id. One that could not be fetched may be left out, except the lead. */
  windows: ReadonlyMap<string, MediaPlaylist>;
  breaks: readonly BreakPosition[];
  /** The profiles in use, whose segment length the target duration must allow for. */
  profiles: readonly EncodingProfile[];
}

function newCursor(playlist: MediaPlaylist, nextMs: number, profiles: readonly EncodingProfile[]): Cursor {
  return {
    nextSequence: playlist.mediaSequence,
    nextMs,
    discontinuity: playlist.discontinuitySequence,
    targetSeconds: Math.max(playlist.targetSeconds, ...profiles.map((profile) => profile.segmentSeconds)),
  };
}

/** Returns a step of no length, which stands for the very end of a finished playlist. */
const finalStep = ({ nextSequence, nextMs, discontinuity }: Cursor): Step => ({
  sequence: nextSequence,
  startMs: nextMs,
  durationMs: 0,
  discontinuity,
});

/**
 * Records a step in the spans that it touches, and advances the cursor. A segment belongs to the span that holds its
 * midpoint.
 */
function recordStep(spans: readonly BreakSpan[], id: string, cursor: Cursor, step: Step, final = false): void {
  const middleMs = final ? Infinity : step.startMs + step.durationMs / 2;
  for (const span of spans) {
    if (middleMs < span.startMs) break;
    const part = (span.renditions[id] ??= {
      startSequence: step.sequence,
      startMs: step.startMs,
      discontinuityBefore: cursor.discontinuity,
      segments: [],
    });
    if (part.discontinuityAfter !== undefined) continue;
    if (middleMs >= (span.endMs ?? Infinity)) part.discontinuityAfter = step.discontinuity;
    else part.segments.push([step.durationMs, step.discontinuity]);
  }
  if (final) return;
  const until = step.missedUntil;
  if (until !== undefined && until !== cursor.missed?.until) cursor.missed = { from: step.sequence, until };
  cursor.nextSequence = step.sequence + 1;
  cursor.nextMs = step.startMs + step.durationMs;
  cursor.discontinuity = step.discontinuity;
}

function isOver(span: BreakSpan, lead: string, step: Step, breaks: readonly BreakPosition[]): boolean {
  const endSequence = breaks.find(({ id }) => id === span.id)?.endSequence ?? Infinity;
  const limitMs = Math.min(span.plannedMs ?? Infinity, MAX_BREAK_MS);
  return (
    step.sequence >= endSequence ||
    step.startMs + step.durationMs / 2 - span.startMs > limitMs ||
    (span.renditions[lead]?.segments.length ?? 0) >= MAX_BREAK_SEGMENTS
  );
}

/** Returns the span for a break that is due at this step, or undefined if too little of the break is left. */
function openSpan(position: BreakPosition, step: Step, lead: MediaPlaylist, ordinal: number): BreakSpan | undefined {
  const { id, startSequence, endSequence = Infinity, durationMs, elapsedMs = 0 } = position;
  const span = { id, ordinal, startMs: step.startMs, renditions: {} };
  const dated = step.dateMs === undefined ? span : { ...span, startDateMs: step.dateMs };
  const planned = (plannedMs: number | undefined) => (plannedMs === undefined ? dated : { ...dated, plannedMs });
  if (lead.ended && endSequence === startSequence && startSequence === step.sequence) {
    return { ...planned(durationMs), inserted: true, endMs: step.startMs };
  }
  // A break that becomes known late starts at the first segment not yet published.
  const lateMs = ((step.sequence - startSequence) * lead.durationMs) / lead.segments.length;
  const leftMs = durationMs === undefined ? undefined : Math.round(durationMs - elapsedMs - lateMs);
  const tooLittle = step.durationMs === 0 || (leftMs ?? Infinity) < step.durationMs / 2;
  return step.sequence >= endSequence || tooLittle ? undefined : planned(leftMs);
}

function advanceLead(timeline: Timeline, cursor: Cursor, lead: MediaPlaylist, breaks: readonly BreakPosition[]): void {
  const waiting = breaks
    .filter(({ id }) => !timeline.seenIds.includes(id))
    .sort((a, b) => a.startSequence - b.startSequence);
  const take = (step: Step, final: boolean): void => {
    let active = timeline.open.find((span) => span.endMs === undefined);
    if (active && (final || isOver(active, timeline.lead, step, breaks))) active.endMs = step.startMs;
    for (let position = waiting[0]; position && position.startSequence <= step.sequence; position = waiting[0]) {
      waiting.shift();
      if (timeline.seenIds.includes(position.id)) continue;
      timeline.seenIds.push(position.id);
      const span = openSpan(position, step, lead, timeline.breakCount);
      // If two breaks start at one segment, only the first is kept. A break that starts later ends the running one.
      if (!span || active?.startMs === step.startMs) continue;
      if (active) active.endMs ??= step.startMs;
      if (!span.inserted) active = span;
      timeline.open.push(span);
      timeline.breakCount++;
    }
    recordStep(timeline.open, timeline.lead, cursor, step, final);
  };
  for (const step of stepsAfter(cursor, lead, windowStartMs(lead, cursor))) take(step, false);
  if (lead.ended) take(finalStep(cursor), true);
  timeline.seenIds = timeline.seenIds.slice(-Math.max(MAX_SEEN_IDS, breaks.length));
}

/** Removes from the timeline, and returns, the spans that every rendition has passed. */
function closeSpans(timeline: Timeline): BreakSpan[] {
  const cursors = Object.entries(timeline.cursors);
  const isLeft = (span: BreakSpan) => cursors.every(([id]) => span.renditions[id]?.discontinuityAfter !== undefined);
  const firstOpen = timeline.open.findIndex((span) => !isLeft(span));
  const closed = timeline.open.splice(
    0,
    firstOpen < 0 ? Infinity : Math.max(firstOpen, timeline.open.length - MAX_OPEN_SPANS),
  );
  for (const [id, cursor] of cursors) recordStep(closed, id, cursor, finalStep(cursor), true);
  return closed;
}

/**
 * Brings a channel's timeline up to date with the origin. Store the result, with the spans that it `closed`, before
 * serving from it. When nothing has changed, the same timeline object comes back.
 */
export function advanceTimeline(
  before: Timeline | undefined,
  { lead: firstLead, windows, breaks, profiles }: OriginState,
): { timeline: Timeline; closed: BreakSpan[] } {
  // The timeline is copied through JSON, so that what is computed is exactly what a replica will read back.
  const timeline: Timeline = before
    ? (JSON.parse(JSON.stringify(before)) as Timeline)
    : { revision: 0, lead: firstLead, windowStartMs: 0, cursors: {}, open: [], breakCount: 0, seenIds: [] };
  const lead = windows.get(timeline.lead);
  if (!lead?.segments.length)
    throw new HlsError('PLAYLIST_INVALID', `the playlist of ${timeline.lead} has no segments`);
  const leadCursor = (timeline.cursors[timeline.lead] ??= newCursor(lead, 0, profiles));
  checkNotRewound(timeline.lead, lead, leadCursor);
  const leadStartMs = windowStartMs(lead, leadCursor);
  advanceLead(timeline, leadCursor, lead, breaks);
  timeline.windowStartMs = Math.max(timeline.windowStartMs, Math.round(leadStartMs));

  for (const [id, playlist] of windows) {
    if (id === timeline.lead || playlist.segments.length === 0) continue;
    const startMs = followerStartMs(playlist, timeline.cursors[id], lead, leadStartMs);
    const cursor = (timeline.cursors[id] ??= newCursor(playlist, startMs, profiles));
    for (const step of stepsAfter(cursor, playlist, startMs)) {
      // This segment is held back, because a break could still start at the lead's live edge.
      if (!lead.ended && step.startMs + step.durationMs / 2 >= leadCursor.nextMs) break;
      recordStep(timeline.open, id, cursor, step);
    }
    if (lead.ended && playlist.ended) recordStep(timeline.open, id, cursor, finalStep(cursor), true);
  }
  const closed = closeSpans(timeline);
  if (before && JSON.stringify(timeline) === JSON.stringify(before)) return { timeline: before, closed };
  return { timeline: { ...timeline, revision: timeline.revision + 1 }, closed };
}
