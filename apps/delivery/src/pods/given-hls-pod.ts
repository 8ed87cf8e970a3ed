import { LRUCache } from 'lru-cache';
import type { BreakKey } from '#domain/breaks';
import type { Channel } from '#domain/channels';
import type { HlsPod } from '#domain/decisions';
import { adClip, type Pod, slateClips } from '#formats/hls';
import { channelProfiles } from '../media/profiles';

/** Most viewers of a break have one of a few pods, and share its clips. */
const sharedClips = new LRUCache<string, Pod>({ maxSize: 20_000, sizeCalculation: ({ length }) => length + 1 });

/** The pod that one viewer was given for one break, as HLS. Its clips are its ads, in order, and then slate. */
export class GivenHlsPod {
  /** The beacon token of each ad, which is signed when it is first needed. */
  readonly beaconTokens: string[] = [];
  private expanded?: { revision: number; clips: Pod };

  constructor(
    readonly sessionId: string,
    readonly breakKey: BreakKey,
    readonly record: HlsPod,
  ) {}

  /** Returns the pod's clips, cut into segments for each of the channel's profiles. */
  clips(channel: Channel): Pod {
    if (this.expanded?.revision === channel.revision) return this.expanded.clips;
    const { ads, slateMs } = this.record;
    const shape = [channel.id, channel.revision, slateMs, ...ads.map(({ key, durationMs }) => key + durationMs)].join();
    let clips = sharedClips.get(shape);
    if (!clips) {
      const profiles = channelProfiles(channel);
      clips = [
        ...ads.map(({ key, durationMs }) => adClip(key, durationMs, profiles)),
        ...slateClips(slateMs, profiles),
      ];
      sharedClips.set(shape, clips);
    }
    this.expanded = { revision: channel.revision, clips };
    return clips;
  }
}
