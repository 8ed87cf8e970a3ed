import { Controller } from '@nestjs/common';
import type { Envelope } from '#domain/events';
import { OnEvents } from '#platform/bus';
import { CueDetectionService } from './cue-detection.service';
import { PlaybackDetectionService } from './playback-detection.service';

/** Handles the events which show that a break has started or ended. */
@Controller()
export class DetectionEvents {
  constructor(
    private readonly cues: CueDetectionService,
    private readonly playback: PlaybackDetectionService,
  ) {}

  @OnEvents('cue.detected', { group: 'breaks' })
  async cueDetected(events: Envelope<'cue.detected'>[]): Promise<void> {
    for (const event of events) await this.cues.handleCue(event);
  }

  @OnEvents('pod.requested', { group: 'breaks' })
  async podRequested(events: Envelope<'pod.requested'>[]): Promise<void> {
    for (const { data, timeMs } of events) if (data.airing) await this.playback.handlePodRequest(data, timeMs);
  }

  @OnEvents('impression.counted', { group: 'breaks' })
  impressionCounted(events: Envelope<'impression.counted'>[]): Promise<void> {
    return this.playback.handleImpressions(events.flatMap(({ data }) => data.impressions));
  }
}
