import { LRUCache } from 'lru-cache';
import { z } from 'zod';
import type { Channel } from '#channels';
import { adClip, type Pod, slateClips } from '#hls';
import { profilesOf } from '../media/profiles';

const slotFields = { slot: z.int().describe("The ad's number in the decision."), creativeId: z.string() };

export const podRecordSchema = z.object({
  breakMs: z.number().describe('The time that there was to fill.'),
  ads: z.array(z.object({ ...slotFields, key: z.string(), durationMs: z.number().describe('As measured.') })),
  slateMs: z.number(),
  leftOut: z.array(z.object({ ...slotFields, reason: z.enum(['not_ready', 'no_media', 'expired', 'did_not_fit']) })),
  fallback: z
    .enum(['no_decision', 'missed'])
    .optional()
    .describe("Why the origin's content played: no decision came in time, or the break had passed unasked."),
  fixedMs: z.number(),
  decision: z.object({ decidedMs: z.number(), reporting: z.enum(['client', 'server']) }).optional(),
});
export type PodRecord = z.output<typeof podRecordSchema>;

/** Most viewers of a break have one of a few pods, and share its clips. */
const sharedClips = new LRUCache<string, Pod>({ maxSize: 20_000, sizeCalculation: ({ length }) => length + 1 });

/** What one viewer is shown in one break. Its clips are its ads, in order, and then slate. */
export class FixedPod {
  /** The beacon token of each ad, once it has been needed. */
  readonly tokens: string[] = [];
  private expanded?: { revision: number; clips: Pod };

  constructor(
    readonly sessionId: string,
    readonly breakKey: string,
    readonly record: PodRecord,
  ) {}

  clips(channel: Channel): Pod {
    if (this.expanded?.revision === channel.revision) return this.expanded.clips;
    const { ads, slateMs } = this.record;
    const shape = [channel.id, channel.revision, slateMs, ...ads.map(({ key, durationMs }) => key + durationMs)].join();
    let clips = sharedClips.get(shape);
    if (!clips) {
      const profiles = profilesOf(channel);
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
