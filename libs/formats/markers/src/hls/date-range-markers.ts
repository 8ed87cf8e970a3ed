import type { SignalOptions } from '#formats/scte35';
import { tryCue } from '../cue-markers';
import { addMarkers, quote } from '../faults';
import { type Marker, shifted, SPLICE_TOLERANCE_MS } from '../marker';
import { clientAttributes, isAnnouncement } from './client-attributes';
import { type DateRange, readDateRanges } from './date-ranges';
import type { SegmentTimeline } from './segment-timeline';
import type { HlsMarker, PlacedTag, TaggedPlaylist } from './tagged-playlist';

const MAX_KEY_ID_LENGTH = 256;
const FAR_MS = 24 * 3_600_000;

/** Turns one date range into markers. */
class RangeReader {
  private readonly clientAttributes?: Record<string, string>;

  constructor(
    private readonly range: DateRange,
    private readonly timeline: SegmentTimeline,
    private readonly options: SignalOptions,
  ) {
    this.clientAttributes = clientAttributes(range.attributes);
  }

  markers(): HlsMarker[] {
    const { attributes, announced, firstTag, inTag } = this.range;
    const commands = tryCue(attributes['SCTE35-CMD'], this.options, firstTag.report)?.markers ?? [];
    const outs = [...this.stated('out', attributes['SCTE35-OUT'], firstTag), ...commands.filter(is('out'))];
    if (isAnnouncement(attributes)) return [this.announcement(outs[0])];
    if (announced && !Object.keys(attributes).some((name) => name.startsWith('SCTE35-'))) outs.push({ kind: 'out' });

    const ins = inTag ? this.stated('in', attributes['SCTE35-IN'], inTag) : [];
    if (outs.length && !ins.length && this.range.endMs !== undefined) ins.push({ kind: 'in' });
    return [
      ...commands.filter(is('cancel')).map((marker) => this.place(marker, undefined, firstTag)),
      ...commands.filter(is('in')).map((marker) => this.place(marker, this.range.startMs, firstTag)),
      ...outs.map((marker) => this.out(marker)),
      ...ins.map((marker) => this.in(marker, outs.length > 0)),
    ];
  }

  /**
   * Returns the markers of an SCTE35-OUT or SCTE35-IN attribute. The RFC puts every segmentation start in SCTE35-OUT,
   * even a programme's, so a cue that has segmentation descriptors decides the meaning. With any other cue, or one that
   * cannot be read, the attribute's name does.
   */
  private stated(kind: 'out' | 'in', cueText: string | undefined, tag: PlacedTag): Marker[] {
    if (cueText === undefined) return [];
    const cue = tryCue(cueText, this.options, tag.report);
    const signalled = cue?.markers.filter(is(kind)) ?? [];
    const decides = signalled.length > 0 || cue?.section.descriptors.some((each) => each.kind === 'segmentation');
    return decides ? signalled : [{ kind, scte35: cue?.scte35 }];
  }

  private plannedMs(marker: Marker | undefined): number | undefined {
    const { plannedMs, startMs, endMs, durationMs } = this.range;
    const lengthMs =
      plannedMs || (startMs !== undefined && shifted(endMs, -startMs)) || durationMs || marker?.durationMs;
    return lengthMs && Math.round(lengthMs);
  }

  /**
   * Makes the marker for an announcement. Its START-DATE is the break's start only if that lies ahead. Otherwise it is
   * when the announcement was sent.
   */
  private announcement(marker: Marker | undefined): HlsMarker {
    const { startMs, firstTag } = this.range;
    const placed = this.place({ ...marker, kind: 'notice', durationMs: this.plannedMs(marker) }, startMs, firstTag);
    const ahead = placed.offsetMs > firstTag.at.offsetMs + SPLICE_TOLERANCE_MS;
    return ahead ? placed : { ...placed, startMs: undefined };
  }

  private out(marker: Marker): HlsMarker {
    const { id, startMs, firstTag } = this.range;
    const placed = this.place({ ...marker, durationMs: this.plannedMs(marker) }, startMs, firstTag);
    if (placed.offsetMs < -FAR_MS || placed.offsetMs > this.timeline.end.offsetMs + FAR_MS) {
      const problem = `date range ${quote(id)} starts more than a day away from the playlist's EXT-X-PROGRAM-DATE-TIME`;
      firstTag.report('FAR_FROM_STREAM', problem);
    }
    return placed.offsetMs < -SPLICE_TOLERANCE_MS
      ? { ...placed, joinedMidBreak: true, elapsedMs: -placed.offsetMs }
      : placed;
  }

  private in(marker: Marker, sawOut: boolean): HlsMarker {
    const { startMs, endMs, durationMs, firstTag, inTag = firstTag } = this.range;
    const placed = this.place(marker, endMs ?? (sawOut ? undefined : startMs), inTag);
    const lengthMs = (startMs === undefined ? undefined : shifted(endMs, -startMs)) ?? durationMs;
    if (!sawOut || lengthMs === undefined) return placed;
    // With no dates to go by, the end is measured from the opening tag's position.
    const dated = startMs !== undefined && this.timeline.start.dateMs !== undefined;
    const offsetMs = dated ? placed.offsetMs : Math.round(firstTag.at.offsetMs + lengthMs);
    return { ...placed, offsetMs, mediaSequence: this.timeline.sequenceNearest(offsetMs) };
  }

  /** Places a marker at `dateMs`, if that is given and the playlist has dates, and otherwise at its tag's position. */
  private place(marker: Marker, dateMs: number | undefined, tag: PlacedTag): HlsMarker {
    const { id } = this.range;
    const offsetMs = (dateMs === undefined ? undefined : this.timeline.offsetAt(dateMs)) ?? Math.round(tag.at.offsetMs);
    // Packagers keep old date ranges at the top of the window, so a tag's place cannot be a part of its key.
    const key = `range ${marker.kind} ${id.slice(0, MAX_KEY_ID_LENGTH)} ${marker.signal?.eventId} ${dateMs ?? this.range.startMs}`;
    return {
      ...marker,
      id,
      key,
      offsetMs,
      startMs: dateMs ?? this.timeline.dateAt(offsetMs),
      mediaSequence: this.timeline.sequenceFrom(offsetMs),
      attributes: this.clientAttributes,
    };
  }
}

const is = (kind: Marker['kind']) => (marker: Marker) => marker.kind === kind;

export function dateRangeMarkers({ tags, timeline }: TaggedPlaylist, options: SignalOptions): HlsMarker[] {
  const markers: HlsMarker[] = [];
  for (const range of readDateRanges(tags)) addMarkers(markers, new RangeReader(range, timeline, options).markers());
  return markers;
}
