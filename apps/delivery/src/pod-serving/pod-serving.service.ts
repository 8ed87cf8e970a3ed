import { Injectable } from '@nestjs/common';
import { type BreakKey, SLATE_BREAK_KEY } from '#domain/breaks';
import type { Channel } from '#domain/channels';
import type { SessionRef } from '#domain/sessions';
import {
  buildPodTiming,
  type EncodingProfile,
  mapSegmentRequest,
  type MediaRef,
  type SegmentPart,
  SLATE_LOOP_MS,
  slateClip,
} from '#formats/hls';
import { Config } from '#platform/config';
import { ApiError } from '#platform/http';
import { unknownSession } from '#shared/playback';
import { ChannelReader } from '#shared/read-models';
import { buildIdScope } from '../media/media-id-generator';
import { MediaUrlBuilder } from '../media/media-url-builder';
import { podServingProfiles, requireProfile } from '../media/profiles';
import { orBadRequest } from '../playlists/playlist-responses';
import { writePodMultivariant, writePodPlaylist } from '../playlists/pod-playlists';
import { PodsService } from '../pods/pods.service';
import { ViewerSessionService } from '../viewers/viewer-session.service';
import { clipsOrSlate, PodRequestResolver, type ResolvedPod } from './pod-request-resolver';
import type { SegmentQuery } from './pod-serving.schemas';

export const POD_SERVING_PATH = '/linear/pods/v1';

/** The profile and the segment that a request's path names. */
export interface SegmentFile {
  profile: EncodingProfile;
  segment: number | 'init';
}

/** One of the clips that `pod.json` lists. */
interface TimedClip {
  adBreakId: string;
  /** `ad` or `slate`. Any other kind finds no clip. */
  kind: string;
  clipIndex: number;
  /** The length to which a segment of slate is cut. */
  cutToMs?: number;
}

type Part = Omit<SegmentPart, 'segment'> & Pick<MediaRef, 'segment'>;

/** Presents a viewer's pod in the three forms of pod serving: segment redirects, playlists, and `pod.json`. */
@Injectable()
export class PodServingService {
  constructor(
    private readonly config: Config,
    private readonly channels: ChannelReader,
    private readonly sessions: ViewerSessionService,
    private readonly resolver: PodRequestResolver,
    private readonly pods: PodsService,
    private readonly urls: MediaUrlBuilder,
  ) {}

  /** Returns the URL of the media for one of the caller's segments, which need not be as long as ours. */
  locateSegment(
    channel: Channel,
    { breakKey, clips, pd }: ResolvedPod,
    { profile, segment }: SegmentFile,
    { sd, so }: SegmentQuery,
  ): string {
    // Every clip of a profile has the same init section, so that of slate serves for all.
    const parts =
      segment === 'init'
        ? [{ clip: slateClip(1_000, [profile]), clipIndex: 0, segment, shiftMs: 0 }]
        : orBadRequest(() => mapSegmentRequest(clips, profile, { number: segment, sd, so, pd }));
    if (parts.length === 0) throw new ApiError('NOT_FOUND', 'The segment lies past the end of the pod');
    return this.buildMediaUrl(channel, profile, breakKey, parts);
  }

  async multivariantPlaylist(channel: Channel, { session, breakKey, clips }: ResolvedPod): Promise<string> {
    if (clips.length === 0) throw new ApiError('NOT_FOUND', 'There is no pre-roll to play');
    if (!(await this.pods.find(session, breakKey))) {
      throw new ApiError('UNAVAILABLE', 'The break could not be made in time. Try again');
    }
    const streamUrl = `${this.config.publicUrl}${POD_SERVING_PATH}/stream/${session.id}`;
    return writePodMultivariant(podServingProfiles(channel), `${streamUrl}/breaks/${encodeURIComponent(breakKey)}`);
  }

  async mediaPlaylist(session: SessionRef, breakKey: BreakKey, file: string): Promise<string> {
    const channel = await this.channels.byId(session.channelId);
    const pod = await this.pods.find(session, breakKey);
    if (!channel || !pod) throw unknownSession();
    return writePodPlaylist(channel, clipsOrSlate(channel, pod), file, (media) => {
      const profile = requireProfile(podServingProfiles(channel), media.profile);
      return this.buildMediaUrl(channel, profile, breakKey, [{ ...media, shiftMs: 0 }]);
    });
  }

  /** Returns the body of `pod.json`: the lengths of the pod's ads, of one loop of slate, and of their segments. */
  timing(channel: Channel, { clips }: ResolvedPod) {
    const profiles = podServingProfiles(channel);
    return buildPodTiming(clips, slateClip(SLATE_LOOP_MS, profiles), profiles);
  }

  /** Returns the URL of the media for a segment that `pod.json` lists. */
  async locateTimedSegment(
    channel: Channel,
    session: SessionRef,
    { profile, segment }: SegmentFile,
    { adBreakId, kind, clipIndex, cutToMs }: TimedClip,
  ): Promise<string> {
    const pod = kind === 'ad' ? await this.resolver.requireGiven(channel, session, adBreakId) : undefined;
    if (!pod) await this.sessions.requireStored(session);

    const ads = pod?.clips(channel).filter((clip) => clip.kind === 'ad');
    const clip = kind === 'slate' && clipIndex >= 0 ? slateClip(SLATE_LOOP_MS, [profile]) : ads?.[clipIndex];
    const segmentsMs = clip?.segmentsMs[profile.name] ?? [];
    const lengthMs = segmentsMs[segment === 'init' ? 0 : segment];
    if (!clip || lengthMs === undefined) throw new ApiError('NOT_FOUND', 'The pod has no such segment');
    let part: Part = { clip, clipIndex, segment, shiftMs: 0 };
    if (clip.kind === 'slate' && segment !== 'init' && cutToMs !== undefined && cutToMs < lengthMs) {
      const shiftMs = segmentsMs.slice(0, segment).reduce((sum, ms) => sum + ms, 0);
      part = { clip: slateClip(cutToMs, [profile]), clipIndex, segment: 0, shiftMs };
    }
    return this.buildMediaUrl(channel, profile, pod?.breakKey ?? SLATE_BREAK_KEY, [part]);
  }

  /** Returns the URL of the parts joined into one segment, with media ids in those that are ads. */
  private buildMediaUrl(channel: Channel, profile: EncodingProfile, breakKey: BreakKey, parts: Part[]): string {
    const withIds = parts.map((part) => ({
      ...part,
      idScope: part.clip.kind === 'ad' ? buildIdScope(breakKey, part.clipIndex) : undefined,
    }));
    return this.urls.toUrl(this.urls.assembledPath(channel, profile, withIds));
  }
}
