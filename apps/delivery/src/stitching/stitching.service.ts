import { Injectable } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import type { Channel } from '#domain/channels';
import type { SessionRef } from '#domain/sessions';
import { rewriteMultivariant, stitchPlaylist } from '#formats/hls';
import { Config } from '#platform/config';
import { pickOriginParams } from '#shared/playback';
import { MediaUrlBuilder } from '../media/media-url-builder';
import { OriginService, toOriginQuery } from '../origin/origin.service';
import { CutPodRecorder } from '../pods/cut-pod-recorder';
import type { GivenHlsPod } from '../pods/given-hls-pod';
import { ViewerTimelineService } from '../pods/viewer-timeline.service';
import { SegmentLocator } from '../reporting/segment-locator';
import { JoinPointService } from '../viewers/join-point.service';
import { PresenceReporter } from '../viewers/presence-reporter';
import { requireRecentSessionRef } from '../viewers/session-ref';
import { ViewerSessionService } from '../viewers/viewer-session.service';

/** Writes a viewer's playlists, with their pods in place of the origin's breaks. */
@Injectable()
export class StitchingService {
  constructor(
    private readonly config: Config,
    private readonly origins: OriginService,
    private readonly sessions: ViewerSessionService,
    private readonly joinPoints: JoinPointService,
    private readonly timelines: ViewerTimelineService,
    private readonly locator: SegmentLocator,
    private readonly urls: MediaUrlBuilder,
    private readonly presence: PresenceReporter,
    private readonly cuts: CutPodRecorder,
  ) {}

  /** Opens a session for a player that came without one, and records the parameters that it has for the origin. */
  async openSession(channel: Channel, request: FastifyRequest): Promise<SessionRef> {
    const session = requireRecentSessionRef(await this.sessions.openImplicit(channel, request));
    const originParams = pickOriginParams(channel, request.query as Record<string, string>);
    await this.joinPoints.register(session, toOriginQuery(originParams));
    return session;
  }

  /** Writes the multivariant playlist, leaving out the renditions that no profile matches. */
  async multivariantPlaylist(channel: Channel, session: SessionRef): Promise<string> {
    const { originQuery } = await this.joinPoints.get(session);
    const snapshot = await this.origins.feedFor(channel, originQuery).snapshot();
    // This throws an error that gives the reason if the lead rendition cannot be stitched.
    snapshot.preparedWindow(snapshot.timeline.lead);
    const { multivariant, fills } = snapshot.ladder;
    const folder = `${this.config.publicUrl}/v1/manifest/${channel.network}/${channel.assetKey}/${session.id}`;
    return rewriteMultivariant(multivariant, ({ id }) => (fills.has(id) ? `${folder}/${id}.m3u8` : undefined));
  }

  async mediaPlaylist(channel: Channel, session: SessionRef, renditionId: string): Promise<string> {
    const timeline = await this.timelines.build(channel, session);
    const { snapshot, breaks, pods } = timeline;
    this.cuts.recordCuts(channel, timeline);
    this.presence.markSeen(channel, session.id);
    return stitchPlaylist(snapshot.preparedWindow(renditionId), {
      breaks,
      locate: (breakKey, media) => this.locator.locate(channel, pods.get(breakKey) as GivenHlsPod, media),
      emptyVttUri: this.urls.emptyVttUrl,
    });
  }
}
