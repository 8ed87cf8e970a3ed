import type { SignalOptions } from '#formats/scte35';
import { type Fault, FaultLog } from '../faults';
import { type Break, pairBreaks } from '../pair-breaks';
import { cueTagMarkers } from './cue-tag-markers';
import { dateRangeMarkers } from './date-range-markers';
import type { SegmentTimeline } from './segment-timeline';
import { type HlsMarker, readTaggedPlaylist } from './tagged-playlist';

export interface HlsBreak extends Break<HlsMarker> {
  /**
   * The first segment to replace. It is the window's first if the break began earlier, and absent if the break lies
   * ahead.
   */
  startSequence?: number;
  /** The first segment after the break. It is absent until the playlist reaches that point. */
  endSequence?: number;
}

export interface HlsScan {
  markers: HlsMarker[];
  breaks: HlsBreak[];
  faults: Fault[];
  timeline: SegmentTimeline;
  targetDurationMs?: number;
  /** Whether the playlist has EXT-X-ENDLIST. */
  ended: boolean;
}

function withSequences(found: Break<HlsMarker>, timeline: SegmentTimeline): HlsBreak {
  const { endOffsetMs, endedBy } = found;
  const startSequence = timeline.sequenceFrom(found.startOffsetMs);
  if (startSequence === undefined || endOffsetMs === undefined) return { ...found, startSequence };
  const end = endedBy === 'in' ? found.in?.mediaSequence : timeline.sequenceNearest(endOffsetMs);
  return { ...found, startSequence, endSequence: end === undefined ? undefined : Math.max(startSequence, end) };
}

/**
 * Finds the markers and breaks of a media playlist. Offsets count from its first segment. Throws only `MarkerError`.
 */
export function scanHls(input: string | Uint8Array, options: SignalOptions = {}): HlsScan {
  const faults = new FaultLog();
  const playlist = readTaggedPlaylist(input, faults);
  const { timeline, targetDurationMs, ended } = playlist;
  const found = [...dateRangeMarkers(playlist, options), ...cueTagMarkers(playlist, options)];
  return {
    breaks: pairBreaks(found).map((each) => withSequences(each, timeline)),
    markers: found.toSorted((a, b) => a.offsetMs - b.offsetMs),
    faults: faults.take(),
    timeline,
    targetDurationMs,
    ended,
  };
}
