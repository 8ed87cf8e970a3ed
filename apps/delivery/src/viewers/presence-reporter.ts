import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { chunk } from '#basics/collections';
import { toMs } from '#basics/units';
import type { Channel } from '#domain/channels';
import { envelope } from '#domain/events';
import { EventBus } from '#platform/bus';
import { JobScheduler } from '#platform/jobs';

const MAX_VIEWERS = 500_000;
const MAX_PENDING = 100_000;
const IDS_PER_EVENT = 2_000;
/** A viewer is reported this many times in each idle timeout, so that one lost report does not drop them. */
const REPORTS_PER_TIMEOUT = 3;

/** Tells decisioning who is still watching: a few times in each idle timeout, however often their players poll. */
@Injectable()
export class PresenceReporter {
  private readonly dueMs = new LRUCache<string, number>({ maxSize: MAX_VIEWERS, sizeCalculation: () => 1 });
  private pending: string[] = [];

  constructor(
    private readonly bus: EventBus,
    jobs: JobScheduler,
  ) {
    jobs.every(500, 'viewers seen', () => this.publish());
  }

  markSeen({ settings }: Channel, sessionId: string): void {
    const nowMs = Date.now();
    if (nowMs < (this.dueMs.get(sessionId) ?? 0) || this.pending.length >= MAX_PENDING) return;
    this.dueMs.set(sessionId, nowMs + toMs(settings.sessionIdleTimeout) / REPORTS_PER_TIMEOUT);
    this.pending.push(sessionId);
  }

  private async publish(): Promise<void> {
    const events = chunk(this.pending, IDS_PER_EVENT).map((sessionIds) =>
      envelope('session.seen', sessionIds[0] ?? '', { sessionIds }),
    );
    this.pending = [];
    if (events.length > 0) await this.bus.publish(events);
  }
}
