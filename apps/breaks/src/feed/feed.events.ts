import { Controller } from '@nestjs/common';
import { type BreakKey, parseLiveBreakKey } from '#domain/breaks';
import type { Envelope } from '#domain/events';
import { OnEvents } from '#platform/bus';
import { ProgressNotifier } from './progress-notifier';

/**
 * Handles the events that change a break's reports. Impressions do too, but a group can have only one handler of a
 * topic, so the detection feature passes those on.
 */
@Controller()
export class FeedEvents {
  constructor(private readonly progress: ProgressNotifier) {}

  @OnEvents('decision.made', { group: 'breaks' })
  decisionMade(events: Envelope<'decision.made'>[]): void {
    for (const { data } of events) this.markIfLive(data.breakKey);
  }

  @OnEvents('pods.given', { group: 'breaks' })
  podsGiven(events: Envelope<'pods.given'>[]): void {
    for (const { breakKey } of events.flatMap(({ data }) => data.totals)) this.markIfLive(breakKey);
  }

  private markIfLive(breakKey: BreakKey): void {
    const breakId = parseLiveBreakKey(breakKey);
    if (breakId !== undefined) this.progress.markChanged(breakId);
  }
}
