import type { Signal } from '#formats/scte35';

/** One thing that a carrier says about an ad break. */
export interface Marker {
  /** A `notice` announces a break, and never starts it. */
  kind: 'out' | 'in' | 'cancel' | 'notice';
  /** The carrier's own id for the break, or else the cue's event id. */
  id?: string;
  /** The whole section in base64, when there is one and it is valid. */
  scte35?: string;
  /** The part of that cue that this marker stands for. */
  signal?: Signal;
  /** When the splice happens, in milliseconds since 1970 on the stream's own clock. */
  startMs?: number;
  /** When it happens, from the start of what was read. Negative when that is before the start. */
  offsetMs?: number;
  /** In HLS, the segment that the marker applies from. Absent when the playlist does not yet reach it. */
  mediaSequence?: number;
  /** The planned length of the break. */
  durationMs?: number;
  /** The cue-out itself was missed. The times above are still the break's start, when `elapsedMs` is known. */
  joinedMidBreak?: boolean;
  elapsedMs?: number;
  /** An HLS tag's `X-` attributes, and those of an `EXT-X-ASSET` beside it. */
  attributes?: Record<string, string>;
}

/** A marker from a manifest that is read again and again. */
export interface KeyedMarker extends Marker {
  /** The same each time that this marker is read. */
  key: string;
}

/** Two times this close are the same splice: a little over one frame at 24 a second. */
export const SPLICE_TOLERANCE_MS = 50;

/** A time moved by some amount, when both are known. */
export function shifted(timeMs: number | undefined, byMs: number | undefined): number | undefined {
  return timeMs === undefined || byMs === undefined ? undefined : Math.round(timeMs + byMs);
}
