import { type BeforeApplicationShutdown, Injectable } from '@nestjs/common';
import { chunk } from '#basics/collections';
import { toMs } from '#basics/units';
import type { Channel } from '#domain/channels';
import { JobScheduler } from '#platform/jobs';
import { SessionRepository } from './session.repository';

/** This is longer than a rush, so that the writes come after it. */
const MAX_DELAY_MS = 30_000;
const MAX_PENDING_PER_CHANNEL = 200_000;
const ROWS_PER_UPDATE = 2_000;

/**
 * Records when sessions were last seen, which keeps them in the audience. It writes in batches, off the request's path.
 */
@Injectable()
export class SessionActivityRecorder implements BeforeApplicationShutdown {
  private readonly pending = new Map<number, { dueMs: number; ids: string[] }>();

  constructor(
    private readonly repository: SessionRepository,
    jobs: JobScheduler,
  ) {
    jobs.every(250, 'session activity', () => this.flush(Date.now()));
  }

  markSeen(channel: Channel, sessionId: string): void {
    let batch = this.pending.get(channel.id);
    if (!batch) {
      const delayMs = Math.min(MAX_DELAY_MS, toMs(channel.settings.sessionIdleTimeout) / 10);
      this.pending.set(channel.id, (batch = { dueMs: Date.now() + delayMs, ids: [] }));
    }
    if (batch.ids.length < MAX_PENDING_PER_CHANNEL) batch.ids.push(sessionId);
    if (batch.ids.length >= MAX_PENDING_PER_CHANNEL / 2) batch.dueMs = 0;
  }

  /** Writes at once, for activity that the delivery service has already batched. */
  markSeenNow(sessionIds: string[]): Promise<void> {
    return this.repository.markSeen(sessionIds);
  }

  /** At worst a viewer whose activity is lost is decided just in time, so a failure does not hold up the stop. */
  beforeApplicationShutdown(): Promise<void> {
    return this.flush(Infinity).catch(() => undefined);
  }

  private async flush(untilMs: number): Promise<void> {
    for (const [channelId, { dueMs, ids }] of this.pending) {
      if (dueMs > untilMs) continue;
      this.pending.delete(channelId);
      for (const some of chunk([...new Set(ids)], ROWS_PER_UPDATE)) await this.repository.markSeen(some);
    }
  }
}
