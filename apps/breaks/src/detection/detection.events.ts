import { Controller } from '@nestjs/common';
import { type BreakKey, parseLiveBreakKey } from '#domain/breaks';
import type { Envelope } from '#domain/events';
import { OnEvents } from '#platform/bus';
import { ProgressNotifier } from '../feed/progress-notifier';
import { LifecycleService } from '../lifecycle/lifecycle.service';
import { CueDetectionService } from './cue-detection.service';
import { PlaybackDetectionService } from './playback-detection.service';

const GROUP = { group: 'breaks' };

@Controller()
export class DetectionEvents {
  constructor(
    private readonly cues: CueDetectionService,
    private readonly playback: PlaybackDetectionService,
    private readonly lifecycle: LifecycleService,
    private readonly progress: ProgressNotifier,
  ) {}

  @OnEvents('cue.detected', GROUP)
  async cueDetected(events: Envelope<'cue.detected'>[]): Promise<void> {
    for (const event of events) await this.cues.handle(event);
  }

  @OnEvents('pod.requested', GROUP)
  async podRequested(events: Envelope<'pod.requested'>[]): Promise<void> {
    for (const { data, timeMs } of events) if (data.airing) await this.playback.podRequested(data, timeMs);
  }

  @OnEvents('impression.counted', GROUP)
  async impressionCounted(events: Envelope<'impression.counted'>[]): Promise<void> {
    // An earlier impression may have come before the break was due.
    const latestMs = new Map<string, number>();
    for (const { data } of events) {
      for (const { breakKey, timeMs } of data.impressions) {
        latestMs.set(breakKey, Math.max(timeMs, latestMs.get(breakKey) ?? 0));
      }
    }
    for (const [breakKey, timeMs] of latestMs) {
      const breakId = parseLiveBreakKey(breakKey);
      if (breakId === undefined) continue;
      await this.playback.played(breakId, timeMs, 'impression');
      this.progress.mark(breakId);
    }
  }

  @OnEvents('decision.made', GROUP)
  decisionMade(events: Envelope<'decision.made'>[]): void {
    for (const { data } of events) this.markProgress(data.breakKey);
  }

  @OnEvents('pods.given', GROUP)
  podsGiven(events: Envelope<'pods.given'>[]): void {
    for (const { breakKey } of events.flatMap(({ data }) => data.totals)) this.markProgress(breakKey);
  }

  @OnEvents('window.opened', GROUP)
  async windowOpened(events: Envelope<'window.opened'>[]): Promise<void> {
    const note = { kind: 'decisioned', message: 'Prefetch began early, because the audience needs longer.' } as const;
    for (const { data } of events) {
      await this.lifecycle.transact(data.channelId, async (transaction) => {
        const [scheduled] = await transaction.find({ id: data.breakId, state: 'SCHEDULED' });
        if (scheduled) await transaction.update(scheduled, { state: 'DECISIONED' }, note);
      });
    }
  }

  private markProgress(breakKey: BreakKey): void {
    const breakId = parseLiveBreakKey(breakKey);
    if (breakId !== undefined) this.progress.mark(breakId);
  }
}
