import { Injectable } from '@nestjs/common';
import type { Channel } from '#domain/channels';
import type { EncodingProfile, MediaRef } from '#formats/hls';
import { Config } from '#platform/config';
import { cacheEntryName, segmentFile } from '#platform/packaging';
import { channelProfiles, requireProfile } from './profiles';
import { type Recipe, RecipeSigner } from './recipe-signer';

const MEDIA_PATH = '/v1/media/';

/** Builds the URLs of media. None of them names a viewer, so all can be cached for everyone. */
@Injectable()
export class MediaUrlBuilder {
  readonly emptyVttUrl: string;
  /** Clips are shared among viewers, so each path is worked out once. */
  private readonly paths = new WeakMap<MediaRef['clip'], Map<string, Partial<Record<MediaRef['segment'], string>>>>();

  constructor(
    private readonly config: Config,
    private readonly recipes: RecipeSigner,
  ) {
    this.emptyVttUrl = this.toUrl('empty.vtt');
  }

  toUrl(path: string): string {
    return this.config.publicUrl + MEDIA_PATH + path;
  }

  /** Returns the path, below `/v1/media/`, of one unedited segment of an ad or of slate. */
  segmentPath(channel: Channel, media: MediaRef): string {
    let byProfile = this.paths.get(media.clip);
    if (!byProfile) this.paths.set(media.clip, (byProfile = new Map<string, Record<string, string>>()));
    let bySegment = byProfile.get(media.profile);
    if (!bySegment) byProfile.set(media.profile, (bySegment = {}));
    return (bySegment[media.segment] ??= this.buildSegmentPath(channel, media));
  }

  /** Returns the path, below `/v1/media/`, of a segment that is put together from `parts` when it is asked for. */
  assembledPath(channel: Channel, profile: EncodingProfile, parts: Recipe['parts']): string {
    const token = this.recipes.sign({ channelId: channel.id, profile: profile.name, parts });
    return `assembled/${token}/${segmentFile(profile, parts[0]?.segment ?? 0)}`;
  }

  private buildSegmentPath(channel: Channel, { clip, profile: name, segment }: MediaRef): string {
    const profile = requireProfile(channelProfiles(channel), name);
    if (clip.kind === 'ad') return `${cacheEntryName(clip.id, profile)}/${segmentFile(profile, segment)}`;
    return this.assembledPath(channel, profile, [{ clip, segment, shiftMs: 0 }]);
  }
}
