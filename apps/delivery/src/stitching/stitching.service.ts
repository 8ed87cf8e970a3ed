import { Injectable } from '@nestjs/common';
import type { Channel } from '#domain/channels';
import type { SessionRef } from '#domain/sessions';
import { rewriteMultivariant, spansForViewer, stitchPlaylist } from '#formats/hls';
import { Config } from '#platform/config';
import { MediaUrlBuilder } from '../media/media-url-builder';
import { OriginService } from '../origin/origin.service';
import { CutPodRecorder } from '../pods/cut-pod-recorder';
import type { GivenHlsPod } from '../pods/given-hls-pod';
import { PodsService } from '../pods/pods.service';
import type { ViewerTimeline } from '../pods/viewer-timeline.service';
import { msUntilBreak, toWantedPod } from '../pods/wanted-pod';
import { SegmentLocator } from '../reporting/segment-locator';
import { JoinPointService } from '../viewers/join-point.service';
import { PresenceReporter } from '../viewers/presence-reporter';

const NO_PODS: ViewerTimeline['pods'] = new Map();

@Injectable()
export class StitchingService {
  constructor(
    private readonly config: Config,
    private readonly origins: OriginService,
    private readonly joins: JoinPointService,
    private readonly pods: PodsService,
    private readonly locator: SegmentLocator,
    private readonly urls: MediaUrlBuilder,
    private readonly presence: PresenceReporter,
    private readonly cuts: CutPodRecorder,
  ) {}

  /** Renditions that no profile matches are left out. If that is all of them, the answer says why. */
  async multivariant(channel: Channel, session: SessionRef): Promise<string> {
    const { originQuery } = await this.joins.get(session);
    const snapshot = await this.origins.feedFor(channel, originQuery).snapshot();
    // Throws if the lead rendition cannot be stitched.
    snapshot.preparedWindow(snapshot.timeline.lead);
    const { multivariant, fills } = snapshot.ladder;
    const folder = `${this.config.publicUrl}/v1/manifest/${channel.network}/${channel.assetKey}/${session.id}`;
    return rewriteMultivariant(multivariant, ({ id }) => (fills.has(id) ? `${folder}/${id}.m3u8` : undefined));
  }

  async playlist(channel: Channel, session: SessionRef, renditionId: string): Promise<string> {
    const view = await this.viewOf(channel, session);
    const { snapshot, breaks, pods } = view;
    this.cuts.recordCuts(channel, view);
    this.presence.markSeen(channel, session.id);
    return stitchPlaylist(snapshot.preparedWindow(renditionId), {
      breaks,
      locate: (breakKey, media) => this.locator.locate(channel, pods.get(breakKey) as GivenHlsPod, media),
      emptyVttUri: this.urls.emptyVttUrl,
    });
  }

  /** Fixes whichever of the viewer's pods have not been yet. */
  async viewOf(channel: Channel, session: SessionRef): Promise<ViewerTimeline> {
    const known = await this.joins.get(session);
    const snapshot = await this.origins.feedFor(channel, known.originQuery).snapshot();
    const { joinMs } = known.epoch >= snapshot.epoch ? known : await this.joins.join(session, known, snapshot);
    const spans = spansForViewer(snapshot.spans, joinMs, snapshot.timeline.windowStartMs);

    let pods = this.pods.findCached(session.id) ?? NO_PODS;
    if (!spans.every(({ span }) => pods.has(span.id))) {
      const fixed = await Promise.all(
        spans.map(({ span, over }) =>
          this.pods.give({
            missed: over,
            aheadMs: msUntilBreak(span, snapshot),
            ...toWantedPod(channel, session, snapshot, span),
          }),
        ),
      );
      pods = new Map(fixed.map((pod) => [pod.breakKey, pod]));
    }
    const breaks = spans.map(({ span }) => ({ span, pod: pods.get(span.id)?.clips(channel) ?? [] }));
    return { snapshot, joinMs, breaks, pods };
  }
}
