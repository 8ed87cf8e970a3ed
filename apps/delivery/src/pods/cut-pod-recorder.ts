import { Injectable } from '@nestjs/common';
import type { Channel } from '#domain/channels';
import { adMsOf, type HlsPod } from '#domain/decisions';
import { type BreakSpan, type PlacedClip, placeViewerBreaks } from '#formats/hls';
import { GivenPodsService } from '#shared/given-pods';
import { DecisionReader } from '#shared/read-models';
import type { GivenHlsPod } from './given-hls-pod';
import type { ViewerTimeline } from './viewer-timeline.service';

/** Differences up to this are ignored, since segments of ads and of content never end at quite the same moment. */
const SLACK_MS = 500;

/** Returns the pod as the playlist holds it now that its break has ended. */
function toCutPod(record: HlsPod, { startMs, endMs = Infinity }: BreakSpan, clips: PlacedClip[]): HlsPod {
  const ads = record.ads.flatMap((ad, index) => {
    const heldMs = clips[index]?.durationMs;
    if (heldMs === undefined) return [];
    return heldMs < ad.durationMs - SLACK_MS ? { ...ad, durationMs: Math.round(heldMs) } : ad;
  });
  const cutOff = record.ads
    .slice(ads.length)
    .map(({ slot, creativeId }) => ({ slot, creativeId, reason: 'cut_short' as const }));
  const slateMs = clips.slice(record.ads.length).reduce((sum, { durationMs }) => sum + durationMs, 0);
  return {
    ...record,
    breakMs: Math.min(record.breakMs, Math.round(endMs - startMs)),
    ads,
    slateMs: Math.min(record.slateMs, Math.round(slateMs)),
    leftOut: [...record.leftOut, ...cutOff],
  };
}

const isShorter = (cut: HlsPod, whole: HlsPod): boolean =>
  Math.max(whole.breakMs - cut.breakMs, adMsOf(whole) - adMsOf(cut), whole.slateMs - cut.slateMs) > SLACK_MS;

/** Records how much of a stitched pod the viewer got, when its break ends early and cuts the pod short. */
@Injectable()
export class CutPodRecorder {
  private readonly checked = new WeakSet<GivenHlsPod>();

  constructor(
    private readonly decisions: DecisionReader,
    private readonly givenPods: GivenPodsService,
  ) {}

  /**
   * Call this for each playlist that is served. The write is not awaited, and if it fails the next call tries again.
   */
  recordCuts(channel: Channel, { snapshot, joinMs, breaks, pods }: ViewerTimeline): void {
    const { lead } = snapshot.timeline;
    for (const { span } of breaks) {
      const pod = pods.get(span.id);
      const hasEnded = span.endMs !== undefined && span.renditions[lead]?.discontinuityAfter !== undefined;
      if (!pod || !hasEnded || span.inserted || this.checked.has(pod)) continue;
      this.checked.add(pod);
      const placed = placeViewerBreaks(snapshot.preparedWindow(lead), breaks, joinMs).find(
        ({ spanId }) => spanId === span.id,
      );
      const cut = toCutPod(pod.record, span, placed?.clips ?? []);
      if (isShorter(cut, pod.record)) this.record(channel, pod, cut).catch(() => this.checked.delete(pod));
    }
  }

  private async record(channel: Channel, { sessionId, breakKey, record }: GivenHlsPod, cut: HlsPod): Promise<void> {
    const key = { sessionId, breakKey };
    const decision = record.decision && (await this.decisions.madeAt(key, record.decision.decidedMs));
    // A decision in storage format 1 has no `channelRevision`. Its pod was never counted, so it needs no correction.
    if (decision?.channelRevision === undefined) return;
    await this.givenPods.recordCut({ channel, decision, pod: record, cut, ...key });
  }
}
