import type { Channel } from '#domain/channels';
import { type BreakSpan, type MediaPlaylist, PreparedWindow, type Timeline } from '#formats/hls';
import { ApiError } from '#platform/http';
import { podServingProfiles, type Profiles } from '../media/profiles';
import type { Ladder } from './ladder';
import type { StreamState } from './timeline.repository';

/** An origin at one moment, with its breaks placed. It is shared by all viewers, and never changes. */
export class OriginSnapshot {
  readonly epoch: number;
  readonly timeline: Timeline;
  readonly spans: readonly BreakSpan[];
  private readonly prepared = new Map<string, PreparedWindow>();

  constructor(
    readonly ladder: Ladder,
    readonly windows: ReadonlyMap<string, MediaPlaylist>,
    { epoch, timeline, closed }: StreamState,
  ) {
    this.epoch = epoch;
    this.timeline = timeline;
    this.spans = [...closed, ...timeline.open];
  }

  get lead(): MediaPlaylist {
    return this.playlist(this.timeline.lead);
  }

  /** Returns a rendition's media playlist. Throws a 404 if there is no such rendition, or a 503 if it is unreadable. */
  playlist(id: string): MediaPlaylist {
    const playlist = this.windows.get(id);
    if (playlist) return playlist;
    const problem = this.ladder.problems.get(id);
    if (!problem) throw new ApiError('NOT_FOUND', 'The origin has no such rendition');
    throw new ApiError('UNAVAILABLE', `The origin's ${id} cannot be read: ${problem}`, {
      reason: 'ORIGIN_UNAVAILABLE',
    });
  }

  /** Returns a rendition that is prepared for stitching. Throws a 400 if no profile matches it or the lead. */
  preparedWindow(id: string): PreparedWindow {
    let window = this.prepared.get(id);
    if (!window) this.prepared.set(id, (window = this.prepare(id)));
    return window;
  }

  private prepare(id: string): PreparedWindow {
    const { ladder, timeline } = this;
    const playlist = this.playlist(id);
    const [fill, leadProfile] = [ladder.fills.get(id), ladder.profileOf(timeline.lead)?.name];
    if (fill && leadProfile) return new PreparedWindow({ id, playlist, fill, leadProfile, timeline });
    const problem = ladder.problems.get(id) ?? ladder.problems.get(timeline.lead);
    throw new ApiError('FAILED_PRECONDITION', `Ads cannot be stitched: ${problem}`, { reason: 'NO_MATCHING_PROFILE' });
  }
}

/**
 * Returns the profiles that match the origin's renditions. If none does, returns those of pod serving: an interstitial
 * plays in a player of its own, so it need not match the origin.
 */
export const profilesInUse = (channel: Channel, { ladder }: OriginSnapshot): Profiles =>
  ladder.profiles.length > 0 ? ladder.profiles : podServingProfiles(channel);
