import type { Signal } from '#formats/scte35';

/** One thing that a carrier, such as a playlist or a transport stream, says about an ad break. */
export interface Marker {
  /** The value `notice` is an announcement. It tells of a break ahead of time, and never starts it. */
  kind: 'out' | 'in' | 'cancel' | 'notice';
  /** The carrier's own id for the break, or else the cue's event id. */
  id?: string;
  /** The whole section in base64, when there is one and it is valid. */
  scte35?: string;
  /** The part of that cue that this marker stands for. */
  signal?: Signal;
  /** When the splice happens, in milliseconds since 1970 on the stream's own clock. */
  startMs?: number;
  /** When the splice happens, counted from the start of what was read. It is negative if that is before the start. */
  offsetMs?: number;
  /** In HLS, the segment from which the marker applies. It is absent when the playlist does not yet reach it. */
  mediaSequence?: number;
  /** The planned length of the break. */
  durationMs?: number;
  /** Whether the cue-out itself was missed. If `elapsedMs` is known, the times above are still the break's start. */
  joinedMidBreak?: boolean;
  elapsedMs?: number;
  /** An HLS tag's `X-` attributes, and those of an `EXT-X-ASSET` beside it. */
  attributes?: Record<string, string>;
}

/** A marker from a manifest that is read again and again. */
export interface KeyedMarker extends Marker {
  /** A key that is the same each time that this marker is read. */
  key: string;
}

/** Two times this close, which is a little over one frame at 24 a second, are the same splice. */
export const SPLICE_TOLERANCE_MS = 50;

/** Adds `byMs` to a time and rounds it. Returns undefined if either is unknown. */
export function shifted(timeMs: number | undefined, byMs: number | undefined): number | undefined {
  return timeMs === undefined || byMs === undefined ? undefined : Math.round(timeMs + byMs);
}
