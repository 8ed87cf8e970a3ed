import { Injectable } from '@nestjs/common';
import type { Channel } from '#domain/channels';
import type { SessionRef } from '#domain/sessions';
import { rewriteMultivariant, spansForViewer, stitchPlaylist } from '#formats/hls';
import { Config } from '#platform/config';
import { MediaUrls } from '../media/media-urls';
import { Origins } from '../origin/origins';
import type { FixedPod } from '../pods/fixed-pod';
import { podForSpan, timeUntil } from '../pods/span-pod';
import { ViewerPods } from '../pods/viewer-pods';
import { PodLocator } from '../reporting/pod-locator';
import { Joins } from '../viewers/joins';
import { Presence } from '../viewers/presence';
import { CutPods } from './cut-pods';
import type { View } from './view';

const NO_PODS: View['pods'] = new Map();

@Injectable()
export class Stitcher {
  constructor(
    private readonly config: Config,
    private readonly origins: Origins,
    private readonly joins: Joins,
    private readonly pods: ViewerPods,
    private readonly locator: PodLocator,
    private readonly urls: MediaUrls,
    private readonly presence: Presence,
    private readonly cuts: CutPods,
  ) {}

  /** Renditions that no profile matches are left out. If that is all of them, the answer says why. */
  async multivariant(channel: Channel, session: SessionRef): Promise<string> {
    const { originQuery } = await this.joins.of(session);
    const snapshot = await this.origins.of(channel, originQuery).snapshot();
    // Throws if the lead rendition cannot be stitched.
    snapshot.window(snapshot.timeline.lead);
    const { listing, fills } = snapshot.ladder;
    const folder = `${this.config.publicUrl}/v1/manifest/${channel.network}/${channel.assetKey}/${session.id}`;
    return rewriteMultivariant(listing, ({ id }) => (fills.has(id) ? `${folder}/${id}.m3u8` : undefined));
  }

  async playlist(channel: Channel, session: SessionRef, renditionId: string): Promise<string> {
    const view = await this.viewOf(channel, session);
    const { snapshot, breaks, pods } = view;
    this.cuts.check(channel, view);
    this.presence.seen(channel, session.id);
    return stitchPlaylist(snapshot.window(renditionId), {
      breaks,
      locate: (breakKey, media) => this.locator.locate(channel, pods.get(breakKey) as FixedPod, media),
      emptyVttUri: this.urls.emptyVtt,
    });
  }

  /** Fixes whichever of the viewer's pods have not been yet. */
  async viewOf(channel: Channel, session: SessionRef): Promise<View> {
    const known = await this.joins.of(session);
    const snapshot = await this.origins.of(channel, known.originQuery).snapshot();
    const { joinMs } = known.epoch >= snapshot.epoch ? known : await this.joins.join(session, known, snapshot);
    const spans = spansForViewer(snapshot.spans, joinMs, snapshot.timeline.windowStartMs);

    let pods = this.pods.cached(session.id) ?? NO_PODS;
    if (!spans.every(({ span }) => pods.has(span.id))) {
      const fixed = await Promise.all(
        spans.map(({ span, over }) =>
          this.pods.fix({
            missed: over,
            aheadMs: timeUntil(span, snapshot),
            ...podForSpan(channel, session, snapshot, span),
          }),
        ),
      );
      pods = new Map(fixed.map((pod) => [pod.breakKey, pod]));
    }
    const breaks = spans.map(({ span }) => ({ span, pod: pods.get(span.id)?.clips(channel) ?? [] }));
    return { snapshot, joinMs, breaks, pods };
  }
}
