import { Injectable } from '@nestjs/common';
import { JobScheduler } from '#platform/jobs';
import { BreakReader } from '#shared/read-models';
import { FeedRepository } from './feed.repository';

const INTERVAL_MS = 1_000;
const MAX_CHANGED_BREAKS = 10_000;

/**
 * Adds a `break.progress` event to the feed when a break's reports have changed, so that clients know to read them
 * again. A break gets about one such event a second, however many replicas see its changes.
 */
@Injectable()
export class ProgressNotifier {
  private readonly changedBreakIds = new Set<number>();

  constructor(
    jobs: JobScheduler,
    private readonly feed: FeedRepository,
    private readonly breaks: BreakReader,
  ) {
    jobs.every(INTERVAL_MS, 'progress hints', () => this.flush());
  }

  markChanged(breakId: number): void {
    if (this.changedBreakIds.size < MAX_CHANGED_BREAKS) this.changedBreakIds.add(breakId);
  }

  private async flush(): Promise<void> {
    for (const breakId of [...this.changedBreakIds]) {
      this.changedBreakIds.delete(breakId);
      if (!(await this.breaks.byId(breakId))) continue;
      // Another replica's event may have come before the change that this one saw, so a refused one is tried again.
      if (!(await this.feed.tryAppendProgress(breakId))) this.markChanged(breakId);
    }
  }
}
