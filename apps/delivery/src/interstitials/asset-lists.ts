import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { setTimeout as sleep } from 'node:timers/promises';
import type { BreakKey } from '#domain/breaks';
import type { Channel } from '#domain/channels';
import type { SessionRef } from '#domain/sessions';
import type { BreakSpan } from '#formats/hls';
import { ApiError } from '#platform/http';
import { MediaCache } from '../media/media-cache';
import { MAX_LIVE_AGE_MS } from '../origin/origin-feed';
import { Origins } from '../origin/origins';
import type { Snapshot } from '../origin/snapshot';
import type { FixedPod } from '../pods/fixed-pod';
import { podMultivariant, podPlaylist } from '../pods/pod-playlists';
import { podForSpan, profilesInUse } from '../pods/span-pod';
import { ViewerPods } from '../pods/viewer-pods';
import { PodLocator } from '../reporting/pod-locator';
import { AssetListRenderer, clipsOfAsset } from './asset-list-renderer';
import { InterstitialPlaylists } from './interstitial-playlists';

const CACHE_BYTES = 128 * 2 ** 20;

export interface AssetPath {
  breakKey: BreakKey;
  /** The index of the asset's first clip. */
  asset: string;
  file: string;
}

/** A viewer's pod, as the assets of an interstitial. */
@Injectable()
export class AssetLists {
  private readonly bodies = new LRUCache<FixedPod, Buffer>({
    maxSize: CACHE_BYTES,
    sizeCalculation: ({ length }) => length + 1_000,
  });

  constructor(
    private readonly media: MediaCache,
    private readonly origins: Origins,
    private readonly playlists: InterstitialPlaylists,
    private readonly pods: ViewerPods,
    private readonly renderer: AssetListRenderer,
    private readonly locator: PodLocator,
  ) {}

  /** The list, if this replica has given it lately. */
  cached(sessionId: string, breakKey: BreakKey): Buffer | undefined {
    const pod = this.pods.cached(sessionId)?.get(breakKey);
    return pod && this.bodies.get(pod);
  }

  async list(channel: Channel, session: SessionRef, breakKey: BreakKey): Promise<Buffer> {
    await this.media.packagerFor(channel);
    const { snapshot, span } = await this.interstitial(channel, breakKey);
    const pod = await this.pods.fix(podForSpan(channel, session, snapshot, span), { likelyNew: true });
    const body = Buffer.from(await this.renderer.render(channel, pod));
    this.bodies.set(pod, body);
    return body;
  }

  /** An asset's multivariant playlist, or one of its media playlists. */
  async playlist(channel: Channel, session: SessionRef, { breakKey, asset, file }: AssetPath): Promise<string> {
    const pod = await this.pods.find(session, breakKey);
    const first = /^\d{1,3}$/.test(asset) ? Number(asset) : Infinity;
    const clips = pod && clipsOfAsset(channel, pod, first);
    if (!pod || !clips?.length) throw new ApiError('NOT_FOUND', 'The session has no such asset in that break');
    if (file !== 'index.m3u8') {
      return podPlaylist(channel, clips, file, (media) =>
        this.locator.locate(channel, pod, { ...media, clipIndex: first + media.clipIndex }),
      );
    }
    const profiles = profilesInUse(channel, await this.origins.of(channel).recent());
    return podMultivariant(profiles, `${this.playlists.breakFolderOf(channel, breakKey)}/${session.id}/${first}`);
  }

  /** The break in the origin, or a 404. */
  async interstitial(
    channel: Channel,
    breakKey: BreakKey,
    mayWait = true,
  ): Promise<{ snapshot: Snapshot; span: BreakSpan }> {
    const snapshot = await this.origins.of(channel).snapshot();
    const span = snapshot.spans.findLast(({ id }) => id === breakKey);
    if (span) return { snapshot, span };
    if (!mayWait) throw new ApiError('NOT_FOUND', 'The channel has no such interstitial');
    // The playlist may have come from a replica that polled the origin a moment after this one did.
    await sleep(2 * MAX_LIVE_AGE_MS + 1);
    return this.interstitial(channel, breakKey, false);
  }
}
