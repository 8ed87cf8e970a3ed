import { HlsError } from '../hls-error';
import type { RenditionFill } from '../match-profiles';
import { DISCONTINUITY } from '../playlist-text';
import type { MediaPlaylist, Segment } from '../read/media-playlist';
import { checkLimit } from '../read/playlist-lines';
import { headerText, segmentText } from '../segment-text';
import { nextSequence } from '../stream-clock';
import type { Track } from './splice';
import type { Timeline } from './timeline';

/**
 * Matches the origin's ad markers. They are removed, since a player or a second stitcher might fill the break again.
 */
const AD_MARKER =
  /^#EXT-(X-CUE|OATCLS-SCTE35|X-SCTE35|X-SPLICEPOINT-SCTE35|X-ASSET\b|X-DATERANGE:.*SCTE35-(OUT|IN|CMD)=)/;

const withoutMarkers = (segment: Segment): string[] => segment.tags.filter((tag) => !AD_MARKER.test(tag));

export interface WindowSource {
  id: string;
  playlist: MediaPlaylist;
  fill: RenditionFill;
  /** The name of the lead rendition's profile. */
  leadProfile: string;
  timeline: Timeline;
}

/** One rendition's window, rendered once for all viewers. Make a new one when the window or the timeline changes. */
export class PreparedWindow {
  readonly track: Track;
  readonly lead: Track;
  readonly fill: RenditionFill;
  readonly playlist: MediaPlaylist;
  readonly header: string;
  readonly encrypted: boolean;
  /** The origin segments that may be served run from this number up to, but not including, `endSequence`. */
  readonly firstSequence: number;
  readonly endSequence: number;
  private readonly body: string;
  /** Where each segment's text begins in `body`, and where the last one's ends. */
  private readonly starts = [0];
  private readonly openings = new Map<Segment, string>();

  constructor({ id, playlist, fill, leadProfile, timeline }: WindowSource) {
    const cursor = timeline.cursors[id];
    if (!cursor) throw new HlsError('PLAYLIST_INVALID', `no segment of ${id} has been seen yet`);
    this.track = { id, profile: typeof fill === 'string' ? leadProfile : fill.name };
    this.lead = { id: timeline.lead, profile: leadProfile };
    this.fill = fill;
    this.playlist = playlist;
    this.header = headerText(playlist, cursor.targetSeconds);
    this.encrypted = playlist.segments.some((segment) => segment.keys.length > 0);
    const { from, until } = cursor.missed ?? { from: 0, until: 0 };
    const end = Math.min(cursor.nextSequence, nextSequence(playlist));
    this.firstSequence = Math.max(playlist.mediaSequence, end > until ? until : 0);
    this.endSequence = end > until ? end : Math.min(end, from);
    let length = 0;
    const texts = playlist.segments.map((segment, index) => {
      const lines = segmentText(segment, playlist.segments[index - 1], withoutMarkers(segment));
      const text = (segment.startsDiscontinuity ? DISCONTINUITY : '') + lines;
      checkLimit((length += text.length), 'expandedLength');
      this.starts.push(length);
      return text;
    });
    this.body = texts.join('');
  }

  segment(sequence: number): Segment | undefined {
    return this.playlist.segments[sequence - this.playlist.mediaSequence];
  }

  /**
   * Returns the text from `first` up to the sequence number `end`, as it reads at the top of a playlist or after an ad.
   */
  run(first: Segment, end: number): string {
    let opening = this.openings.get(first);
    if (opening === undefined) {
      opening = segmentText(first, undefined, withoutMarkers(first));
      this.openings.set(first, opening);
    }
    const base = this.playlist.mediaSequence;
    return opening + this.body.slice(this.starts[first.sequence + 1 - base], this.starts[end - base]);
  }
}
