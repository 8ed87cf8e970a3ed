import { Injectable } from '@nestjs/common';
import type { BreakKey } from '#domain/breaks';
import { envelope, type Payload } from '#domain/events';
import { EventBus } from '#platform/bus';
import { JobScheduler } from '#platform/jobs';

type Count = Payload<'pods.served'>['counts'][number];

const MAX_COUNTS = 10_000;

/** Counts viewers' requests for pods in memory, and publishes the counts once a second. */
@Injectable()
export class PodRequestCounter {
  private counts = new Map<string, Count>();
  /** In a rush the next request is nearly always for the same count, so that one is kept at hand. */
  private latest?: Count;

  constructor(
    private readonly bus: EventBus,
    jobs: JobScheduler,
  ) {
    jobs.every(1_000, 'pods served', () => this.publish());
  }

  count(channelId: number, breakKey: BreakKey): void {
    const second = Math.floor(Date.now() / 1000);
    let count = this.latest;
    if (count?.second !== second || count.breakKey !== breakKey || count.channelId !== channelId) {
      const key = `${channelId}/${breakKey}/${second}`;
      count = this.latest = this.counts.get(key) ?? { channelId, breakKey, second, requests: 0 };
      if (this.counts.size < MAX_COUNTS) this.counts.set(key, count);
    }
    count.requests++;
  }

  private async publish(): Promise<void> {
    const counts = [...this.counts.values()];
    this.counts = new Map();
    this.latest = undefined;
    if (counts[0]) await this.bus.publish([envelope('pods.served', counts[0].channelId, { counts })]);
  }
}
