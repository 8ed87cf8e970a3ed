import { parseAttributeList, type ParsedLine } from '#formats/hls';
import { type FaultLog, MarkerError, type ReportFault } from '../faults';
import type { KeyedMarker } from '../marker';
import { dateAsMs, readValue, secondsAsMs, type ValueFormat, wholeNumber } from '../values';
import { readPlaylistLines } from './playlist-lines';
import { type Boundary, SegmentTimeline } from './segment-timeline';

export interface HlsMarker extends KeyedMarker {
  offsetMs: number;
}

/** A tag that may concern ad breaks, with the boundary at which it appears. */
export interface PlacedTag {
  name: string;
  value: string;
  at: Boundary;
  report: ReportFault;
}

export interface TaggedPlaylist {
  timeline: SegmentTimeline;
  tags: PlacedTag[];
  targetDurationMs?: number;
  ended: boolean;
}

const MARKER_TAG = /^EXT-(X-(CUE|DATERANGE$|ASSET$)|(X-|OATCLS-|X-SPLICEPOINT-)?SCTE35$)/;
const MAX_MARKER_TAGS = 50_000;
const MAX_TAG_LENGTH = 32_768;

/**
 * Gives every boundary a date. A date holds until the next one, and the segments before the first are counted back from
 * it.
 */
function fillDates(boundaries: Boundary[]): void {
  let anchor = boundaries.find(({ dateMs }) => dateMs !== undefined);
  if (!anchor) return;
  for (const boundary of boundaries) {
    if (boundary.dateMs === undefined) boundary.dateMs = anchor.dateMs! + boundary.offsetMs - anchor.offsetMs;
    else anchor = boundary;
  }
}

/**
 * Reads only the segment times and marker tags of a playlist. Unlike the stitcher's reader in `#formats/hls`, it
 * reports a malformed value as a fault and goes on.
 */
class PlaylistReader {
  private at: Boundary = { sequence: 0, offsetMs: 0 };
  private readonly boundaries = [this.at];
  private readonly tags: PlacedTag[] = [];
  private segmentMs?: number;
  private targetDurationMs?: number;
  private ended = false;

  constructor(private readonly faults: FaultLog) {}

  read(line: ParsedLine): void {
    const { tag, value } = line;
    if (tag === undefined) this.endSegment();
    else if (tag === 'EXTINF') this.segmentMs = this.value(line, secondsAsMs, value.split(',', 1)[0]?.trim());
    else if (tag === 'EXT-X-PROGRAM-DATE-TIME') this.at.dateMs = this.value(line, dateAsMs, value);
    else if (tag === 'EXT-X-TARGETDURATION') this.targetDurationMs = this.value(line, secondsAsMs, value);
    else if (tag === 'EXT-X-MEDIA-SEQUENCE') this.at.sequence = this.value(line, wholeNumber, value) ?? 0;
    else if (tag === 'EXT-X-SKIP') this.skip(line);
    else if (tag === 'EXT-X-ENDLIST') this.ended = true;
    else if (MARKER_TAG.test(tag)) this.keep(tag, line);
    else if (tag === 'EXT-X-STREAM-INF') {
      throw new MarkerError(
        'MARKERS_WRONG_DOCUMENT',
        'this is a multivariant playlist; markers are in its media playlists',
      );
    }
  }

  finish(): TaggedPlaylist {
    fillDates(this.boundaries);
    const { tags, targetDurationMs, ended } = this;
    return { timeline: new SegmentTimeline(this.boundaries), tags, targetDurationMs, ended };
  }

  private endSegment(): void {
    const lengthMs = this.segmentMs ?? this.targetDurationMs ?? 0;
    this.at = { sequence: this.at.sequence + 1, offsetMs: this.at.offsetMs + lengthMs };
    this.boundaries.push(this.at);
    this.segmentMs = undefined;
  }

  private skip(line: ParsedLine): void {
    this.at.sequence += this.value(line, wholeNumber, parseAttributeList(line.value)['SKIPPED-SEGMENTS']) ?? 0;
  }

  private keep(name: string, { number, value }: ParsedLine): void {
    if (this.tags.length === MAX_MARKER_TAGS) {
      throw new MarkerError('MARKERS_TOO_LARGE', `the playlist has more than ${MAX_MARKER_TAGS} marker tags`);
    }
    const report = this.faults.at(`line ${number}`);
    if (value.length <= MAX_TAG_LENGTH) this.tags.push({ name, value, at: this.at, report });
    else report('BAD_VALUE', `the tag is longer than the limit of ${MAX_TAG_LENGTH} characters`);
  }

  private value(line: ParsedLine, format: ValueFormat<number>, text: string | undefined): number | undefined {
    return readValue(`#${line.tag}`, text, format, this.faults.at(`line ${line.number}`));
  }
}

export function readTaggedPlaylist(input: string | Uint8Array, faults: FaultLog): TaggedPlaylist {
  const reader = new PlaylistReader(faults);
  for (const line of readPlaylistLines(input)) reader.read(line);
  return reader.finish();
}
