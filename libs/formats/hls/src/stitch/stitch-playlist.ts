import { dateTag, DISCONTINUITY, extinf, NO_KEY, quoted, uriLine } from '../playlist-text';
import type { MediaRef } from '../pods/pod';
import { sequenceText } from '../segment-text';
import { nextSequence } from '../stream-clock';
import type { PreparedWindow } from './prepared-window';
import { layOut, segmentsEndedBy, type ShownClip, type Splice, type ViewerBreak } from './splice';

export interface StitchedViewer {
  /** One break for each span that `spansForViewer` returns, in that order. */
  breaks: readonly ViewerBreak[];
  /** Returns the URI of a piece of ad or slate media. It must be the same on every call and every replica. */
  locate(spanId: string, media: MediaRef): string;
  /** Where `EMPTY_VTT` is served. */
  emptyVttUri: string;
}

/** Gathers runs of segments; the first run gives the playlist its two sequence numbers. */
class PlaylistWriter {
  numbers = '';
  body = '';

  constructor(private readonly vod: boolean) {}

  add(sequence: number, discontinuity: number, startsDiscontinuity: boolean, text: string): void {
    // A live tag stays until its segment leaves the window; at the top of VOD it would separate nothing.
    const tagged = startsDiscontinuity && !(this.vod && !this.numbers);
    this.numbers ||= sequenceText(sequence, tagged ? discontinuity - 1 : discontinuity);
    this.body += tagged ? DISCONTINUITY + text : text;
  }
}

/**
 * Counts a pod's segments that have left the window with the content under them. The last is kept until all that
 * content has left.
 */
function countSegmentsOutOfWindow({ span, part, clips }: Splice, topSequence: number): number {
  if (topSequence <= part.startSequence) return 0;
  let topMs = part.startMs - span.startMs;
  for (const [durationMs] of part.segments.slice(0, topSequence - part.startSequence)) topMs += durationMs;
  return segmentsEndedBy(clips, topMs);
}

function clipText(
  window: PreparedWindow,
  viewer: StitchedViewer,
  splice: Splice,
  clipIndex: number,
  from: number,
): string {
  const { fill, track } = window;
  const { clip, offsetMs, segmentsMs } = splice.clips[clipIndex] as ShownClip;
  const { id, startDateMs } = splice.span;
  const locate = (segment: MediaRef['segment']) =>
    viewer.locate(id, { clip, clipIndex, profile: track.profile, segment });
  // Encryption is switched off first, or the key would apply to the ad's init section.
  let text = window.encrypted ? NO_KEY : '';
  if (typeof fill !== 'string' && fill.container === 'fmp4') text += `#EXT-X-MAP:URI=${quoted(locate('init'))}\n`;
  let atMs = offsetMs;
  for (const [index, durationMs] of segmentsMs.entries()) {
    if (index === from && startDateMs !== undefined && !splice.span.inserted) text += dateTag(startDateMs + atMs);
    atMs += durationMs;
    if (index < from) continue;
    if (fill === 'gap') text += '#EXT-X-GAP\n';
    text += extinf(durationMs) + uriLine(typeof fill === 'string' ? viewer.emptyVttUri : locate(index));
  }
  return text;
}

function addPod(writer: PlaylistWriter, window: PreparedWindow, viewer: StitchedViewer, splice: Splice): void {
  let skip = countSegmentsOutOfWindow(splice, window.firstSequence);
  let sequence = splice.sequence;
  for (const [index, { segmentsMs }] of splice.clips.entries()) {
    if (skip < segmentsMs.length) {
      writer.add(
        sequence + skip,
        splice.discontinuity + index,
        skip === 0,
        clipText(window, viewer, splice, index, skip),
      );
    }
    skip = Math.max(0, skip - segmentsMs.length);
    sequence += segmentsMs.length;
  }
}

/** Adds the content between a pod (or the top of the window) and the origin sequence number `until`. */
function addContent(writer: PlaylistWriter, window: PreparedWindow, after: Splice['resume'], until: number): void {
  const first = window.segment(Math.max(after?.sequence ?? 0, window.firstSequence));
  const end = Math.min(until, window.endSequence);
  if (!first || first.sequence >= end) return;
  writer.add(
    first.sequence + (after?.sequenceShift ?? 0),
    first.discontinuity + (after?.discontinuityShift ?? 0),
    first.startsDiscontinuity || first.sequence === after?.sequence,
    window.run(first, end),
  );
}

/** Writes one viewer's media playlist. The same window, timeline and pods always give the same text. */
export function stitchPlaylist(window: PreparedWindow, viewer: StitchedViewer): string {
  const { playlist } = window;
  const writer = new PlaylistWriter(playlist.type === 'VOD');
  let resume: Splice['resume'];
  let inPod = false;
  for (const splice of layOut(viewer.breaks, window.track, window.lead)) {
    const { startSequence } = splice.part;
    // This replica's copy of the window is older than the timeline, and stops short of the break.
    if (startSequence > window.endSequence) break;
    addContent(writer, window, resume, startSequence);
    resume = splice.resume;
    const gone = resume && resume.sequence <= window.firstSequence && !splice.span.inserted;
    if (!gone) addPod(writer, window, viewer, splice);
    inPod = !resume;
  }
  if (!inPod) addContent(writer, window, resume, Infinity);
  const ended = playlist.ended && !inPod && window.endSequence === nextSequence(playlist);
  const numbers =
    writer.numbers ||
    sequenceText(
      playlist.mediaSequence + (resume?.sequenceShift ?? 0),
      playlist.discontinuitySequence + (resume?.discontinuityShift ?? 0),
    );
  return window.header + numbers + writer.body + (ended ? '#EXT-X-ENDLIST\n' : '');
}
