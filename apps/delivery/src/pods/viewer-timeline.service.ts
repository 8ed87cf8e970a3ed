import { Injectable } from '@nestjs/common';
import type { Channel } from '#domain/channels';
import type { SessionRef } from '#domain/sessions';
import { type BreakSpan, spansForViewer, type ViewerBreak } from '#formats/hls';
import type { OriginSnapshot } from '../origin/origin-snapshot';
import { OriginService } from '../origin/origin.service';
import { JoinPointService } from '../viewers/join-point.service';
import type { GivenHlsPod } from './given-hls-pod';
import { PodsService } from './pods.service';
import { toWantedPod } from './wanted-pod';

/** The origin as one viewer sees it: the breaks since they joined, each with their own pod. */
export interface ViewerTimeline {
  snapshot: OriginSnapshot;
  /** Where the viewer joined the origin's timeline. */
  joinMs: number;
  breaks: ViewerBreak[];
  /** The viewer's pods, by break key. */
  pods: ReadonlyMap<string, GivenHlsPod>;
}

const NO_PODS: ViewerTimeline['pods'] = new Map();

/** RFC 8216 §6.3.3: a player of a live stream stays at least this many target durations behind its end. */
const HOLD_BACK_TARGETS = 3;

/** Returns how long a player that reads the stitched playlist now will take to reach the break. */
function msUntilBreak({ startMs }: BreakSpan, { timeline, lead }: OriginSnapshot): number {
  const cursor = timeline.cursors[timeline.lead];
  const playheadMs =
    lead.ended || !cursor
      ? timeline.windowStartMs
      : Math.max(timeline.windowStartMs, cursor.nextMs - HOLD_BACK_TARGETS * cursor.targetSeconds * 1000);
  return Math.max(0, Math.round(startMs - playheadMs));
}

/** Works out which breaks lie in a viewer's window and which pod fills each, for any output that splices ads in. */
@Injectable()
export class ViewerTimelineService {
  constructor(
    private readonly origins: OriginService,
    private readonly joinPoints: JoinPointService,
    private readonly pods: PodsService,
  ) {}

  /** Builds the viewer's timeline. This joins them to the stream if they are new, and gives any pod that they lack. */
  async build(channel: Channel, session: SessionRef): Promise<ViewerTimeline> {
    const known = await this.joinPoints.get(session);
    const snapshot = await this.origins.feedFor(channel, known.originQuery).snapshot();
    const { joinMs } = known.epoch >= snapshot.epoch ? known : await this.joinPoints.join(session, known, snapshot);
    const spans = spansForViewer(snapshot.spans, joinMs, snapshot.timeline.windowStartMs);

    let pods = this.pods.findCached(session.id) ?? NO_PODS;
    if (!spans.every(({ span }) => pods.has(span.id))) {
      const given = await Promise.all(
        spans.map(({ span, over }) =>
          this.pods.give({
            missed: over,
            aheadMs: msUntilBreak(span, snapshot),
            ...toWantedPod(channel, session, snapshot, span),
          }),
        ),
      );
      pods = new Map(given.map((pod) => [pod.breakKey, pod]));
    }
    const breaks = spans.map(({ span }) => ({ span, pod: pods.get(span.id)?.clips(channel) ?? [] }));
    return { snapshot, joinMs, breaks, pods };
  }
}
