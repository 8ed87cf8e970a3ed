import { parseAttributeList } from '#formats/hls';
import { type SignalOptions, signalsOf } from '#formats/scte35';
import { type DecodedCue, tryCue } from '../cue-markers';
import { addMarkers } from '../faults';
import type { Marker } from '../marker';
import { type CueTag, readCueTag } from './cue-dialects';
import type { Boundary, SegmentTimeline } from './segment-timeline';
import type { HlsMarker, PlacedTag, TaggedPlaylist } from './tagged-playlist';

type DecodedTag = CueTag & { cue?: DecodedCue };

const MAX_TAGS_PER_SEGMENT = 64;

const isOut = ({ kind }: Pick<Marker, 'kind'>): boolean => kind === 'out';

/** Merges a tag with a marker from its cue. The tag's values win, because the packager knows where it really cut. */
function combine(tag: CueTag, marker: Marker): Marker {
  const opens = marker.kind === 'out' || marker.kind === 'notice';
  const durationMs = opens ? (tag.durationMs ?? marker.durationMs) : undefined;
  const joined = marker.kind === 'out' && (tag.says === 'continued' || Boolean(tag.elapsedMs));
  return {
    ...marker,
    id: tag.id ?? marker.id,
    durationMs: durationMs && Math.round(durationMs),
    attributes: tag.attributes,
    ...(joined && { joinedMidBreak: true, elapsedMs: tag.elapsedMs && Math.round(tag.elapsedMs) }),
  };
}

/** Reads the cue tags, which apply at the segment boundary where they appear, one boundary at a time. */
class CueTagReader {
  readonly markers: HlsMarker[] = [];
  /**
   * Whether the playlist has shown a break's start or end. After that, the tags that repeat on each segment of a break
   * add nothing.
   */
  private sawEdge = false;
  /**
   * Whether the running break is of a segmentation type that the channel ignores, so that its cue-in is ignored too.
   */
  private skipping = false;

  constructor(
    private readonly timeline: SegmentTimeline,
    private readonly options: SignalOptions,
  ) {}

  readBoundary(at: Boundary, placed: PlacedTag[]): void {
    const tags = placed.flatMap((tag) => this.decode(tag));
    const carriers = tags.filter(({ says }) => !says);
    const unmatched = carriers.flatMap((tag) => tag.cue?.markers.map((marker) => combine(tag, marker)) ?? []);
    const adjacentCue = carriers.find(({ cue }) => cue)?.cue;
    const stated = tags.flatMap((tag) => (tag.says ? this.statedBy(tag, adjacentCue, unmatched) : []));
    const asset = placed.find(({ name }) => name === 'EXT-X-ASSET');
    const assetAttributes = asset && parseAttributeList(asset.value);

    const counts = { out: 0, in: 0, cancel: 0, notice: 0 };
    const [opening, ending] = [unmatched.filter(isOut), unmatched.filter((marker) => !isOut(marker))];
    for (const marker of [...ending, ...stated, ...opening]) {
      if (marker.joinedMidBreak && this.sawEdge) continue;
      this.sawEdge ||= marker.kind === 'out' || marker.kind === 'in';
      if (assetAttributes && isOut(marker)) marker.attributes = Object.assign(assetAttributes, marker.attributes);
      addMarkers(this.markers, [this.place(marker, at, counts[marker.kind]++)]);
    }
  }

  private decode(placed: PlacedTag): DecodedTag[] {
    const tag = readCueTag(placed, this.options);
    if (!tag || (tag.says === 'continued' && this.sawEdge)) return [];
    return [{ ...tag, cue: tryCue(tag.cueText, this.options, placed.report) }];
  }

  /**
   * Returns the marker that a tag states. A tag with no cue of its own takes the matching signal from a tag beside it,
   * such as EXT-OATCLS-SCTE35.
   */
  private statedBy(tag: DecodedTag, adjacentCue: DecodedCue | undefined, unmatched: Marker[]): Marker[] {
    const kind = tag.says === 'in' ? 'in' : 'out';
    const candidates = tag.cue?.markers ?? unmatched;
    const index = candidates.findIndex((marker) => marker.kind === kind);
    const [signalled] = index < 0 ? [] : candidates.splice(index, 1);
    const cue = tag.cue ?? adjacentCue;

    const wasSkipping = this.skipping;
    this.skipping = kind === 'out' && !signalled && cue !== undefined && signalsOf(cue.section).some(isOut);
    this.sawEdge ||= this.skipping;
    if (this.skipping || (wasSkipping && kind === 'in')) return [];
    return [combine(tag, { scte35: cue?.scte35, ...signalled, kind: tag.says === 'announcement' ? 'notice' : kind })];
  }

  private place(marker: Marker, at: Boundary, ordinal: number): HlsMarker {
    const offsetMs = at.offsetMs - (marker.elapsedMs ?? 0);
    return {
      ...marker,
      key: `tag ${marker.kind} ${at.sequence} ${ordinal}`,
      mediaSequence: at.sequence,
      offsetMs: Math.round(offsetMs),
      // An announcement's place in the playlist shows when it was sent, and says nothing of when its break will start.
      startMs: marker.kind === 'notice' ? undefined : this.timeline.dateAt(offsetMs),
    };
  }
}

export function cueTagMarkers({ tags, timeline }: TaggedPlaylist, options: SignalOptions): HlsMarker[] {
  const byBoundary = new Map<Boundary, PlacedTag[]>();
  for (const tag of tags) {
    if (tag.name === 'EXT-X-DATERANGE') continue;
    const together = byBoundary.get(tag.at) ?? [];
    byBoundary.set(tag.at, together);
    if (together.length < MAX_TAGS_PER_SEGMENT) together.push(tag);
    else tag.report('BAD_VALUE', `only the first ${MAX_TAGS_PER_SEGMENT} cue tags of a segment are read`);
  }
  const reader = new CueTagReader(timeline, options);
  for (const [at, placed] of byBoundary) reader.readBoundary(at, placed);
  return reader.markers;
}
