import { Injectable } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { LRUCache } from 'lru-cache';
import { setTimeout as sleep } from 'node:timers/promises';
import type { BreakKey } from '#domain/breaks';
import type { Channel } from '#domain/channels';
import type { SessionRef } from '#domain/sessions';
import type { BreakSpan } from '#formats/hls';
import { ApiError } from '#platform/http';
import { MediaCache } from '../media/media-cache';
import { MAX_LIVE_AGE_MS } from '../origin/origin-feed';
import { type OriginSnapshot, profilesInUse } from '../origin/origin-snapshot';
import { OriginService } from '../origin/origin.service';
import { writePodMultivariant, writePodPlaylist } from '../playlists/pod-playlists';
import type { GivenHlsPod } from '../pods/given-hls-pod';
import { PodsService } from '../pods/pods.service';
import { toWantedPod } from '../pods/wanted-pod';
import { SegmentLocator } from '../reporting/segment-locator';
import { parseRecentSessionRef, requireRecentSessionRef } from '../viewers/session-ref';
import { ViewerSessionService } from '../viewers/viewer-session.service';
import { AssetListRenderer, selectAssetClips } from './asset-list-renderer';
import { InterstitialPlaylistService, NO_SESSION, SESSION_VARIABLE } from './interstitial-playlist.service';

const CACHE_BYTES = 128 * 2 ** 20;

export interface AssetPath {
  breakKey: BreakKey;
  /** The index of the asset's first clip. */
  asset: string;
  file: string;
}

/** Presents a viewer's pod as the assets of an interstitial: the asset list, and the playlists of each asset. */
@Injectable()
export class AssetListService {
  private readonly bodies = new LRUCache<GivenHlsPod, Buffer>({
    maxSize: CACHE_BYTES,
    sizeCalculation: ({ length }) => length + 1_000,
  });

  constructor(
    private readonly media: MediaCache,
    private readonly origins: OriginService,
    private readonly playlists: InterstitialPlaylistService,
    private readonly sessions: ViewerSessionService,
    private readonly pods: PodsService,
    private readonly renderer: AssetListRenderer,
    private readonly locator: SegmentLocator,
  ) {}

  /** Returns the viewer's asset list if this replica has it cached. */
  findCached(sessionId: string, breakKey: BreakKey): Buffer | undefined {
    const pod = this.pods.findCached(sessionId)?.get(breakKey);
    return pod && this.bodies.get(pod);
  }

  /**
   * Returns the session that asks for an asset list. The session variable names it, or else the player's own
   * `_HLS_primary_id` does. A player that has no session gets an implicit one.
   */
  async identifyViewer(channel: Channel, breakKey: BreakKey, request: FastifyRequest): Promise<SessionRef> {
    const query = request.query as Partial<Record<string, string>>;
    const { [SESSION_VARIABLE]: named = NO_SESSION, _HLS_primary_id: playbackId = '' } = query;
    // A player that does not support variables sends the literal text `{$session}`.
    const isNamed = named !== NO_SESSION && !named.startsWith('{');
    const known = isNamed ? requireRecentSessionRef(named, channel) : parseRecentSessionRef(playbackId, channel);
    if (known) return this.sessions.requireStored(known);
    // The break is checked first, so that a request for one that does not exist opens no session.
    await this.requireSpan(channel, breakKey);
    return requireRecentSessionRef(await this.sessions.openImplicit(channel, request, playbackId));
  }

  /** Gives the viewer a pod for the break if they have none yet, and returns its asset list. */
  async build(channel: Channel, session: SessionRef, breakKey: BreakKey): Promise<Buffer> {
    await this.media.requirePackager(channel);
    const { snapshot, span } = await this.requireSpan(channel, breakKey);
    const pod = await this.pods.give(toWantedPod(channel, session, snapshot, span), { likelyNew: true });
    const body = Buffer.from(await this.renderer.render(channel, pod));
    this.bodies.set(pod, body);
    return body;
  }

  /** Writes an asset's multivariant playlist, or one of its media playlists. */
  async assetPlaylist(channel: Channel, session: SessionRef, { breakKey, asset, file }: AssetPath): Promise<string> {
    const pod = await this.pods.find(session, breakKey);
    const first = /^\d{1,3}$/.test(asset) ? Number(asset) : Infinity;
    const clips = pod && selectAssetClips(channel, pod, first);
    if (!pod || !clips?.length) throw new ApiError('NOT_FOUND', 'The session has no such asset in that break');
    if (file !== 'index.m3u8') {
      return writePodPlaylist(channel, clips, file, (media) =>
        this.locator.locate(channel, pod, { ...media, clipIndex: first + media.clipIndex }),
      );
    }
    const profiles = profilesInUse(channel, await this.origins.feedFor(channel).recentSnapshot());
    return writePodMultivariant(profiles, `${this.playlists.breakFolderUrl(channel, breakKey)}/${session.id}/${first}`);
  }

  /** Finds the break in the origin. If it is not there, waits for a newer snapshot once, and then throws a 404. */
  private async requireSpan(
    channel: Channel,
    breakKey: BreakKey,
    mayWait = true,
  ): Promise<{ snapshot: OriginSnapshot; span: BreakSpan }> {
    const snapshot = await this.origins.feedFor(channel).snapshot();
    const span = snapshot.spans.findLast(({ id }) => id === breakKey);
    if (span) return { snapshot, span };
    if (!mayWait) throw new ApiError('NOT_FOUND', 'The channel has no such interstitial');
    // The playlist may have come from a replica that polled the origin a moment after this one did.
    await sleep(2 * MAX_LIVE_AGE_MS + 1);
    return this.requireSpan(channel, breakKey, false);
  }
}
