import { Injectable } from '@nestjs/common';
import { Database } from '#platform/database';
import { Jobs } from '#platform/jobs';
import { BreakReader } from '#shared/read-models';
import { appendToFeed } from './feed.repository';

const INTERVAL_MS = 1_000;
const MAX_MARKED = 10_000;

/** Tells the live feed that a break's reports have moved, about once a second however many replicas see it. */
@Injectable()
export class ProgressNotifier {
  private readonly marked = new Set<number>();

  constructor(
    jobs: Jobs,
    private readonly database: Database,
    private readonly breaks: BreakReader,
  ) {
    jobs.every(INTERVAL_MS, 'progress hints', () => this.flush());
  }

  mark(breakId: number): void {
    if (this.marked.size < MAX_MARKED) this.marked.add(breakId);
  }

  private async flush(): Promise<void> {
    for (const breakId of [...this.marked]) {
      this.marked.delete(breakId);
      // Another replica's hint may have come before what this one saw, so a hint that is too soon waits its turn.
      if ((await this.breaks.byId(breakId)) && !(await this.hint(breakId))) this.mark(breakId);
    }
  }

  private hint(breakId: number): Promise<boolean> {
    return this.database.sqlTransaction(async (sql) => {
      const [due] = await sql.query<{ network: string; assetKey: string; adBreakId: string }>(
        `UPDATE ad_breaks SET progress_at = now() FROM channels
         WHERE ad_breaks.id = $1 AND channels.id = channel_id
           AND (progress_at IS NULL OR progress_at < now() - interval '0.9 seconds')
         RETURNING network, asset_key AS "assetKey", ad_break_id AS "adBreakId"`,
        [breakId],
      );
      if (!due) return false;
      const { network, ...data } = due;
      await appendToFeed(sql, network, [{ type: 'break.progress', data }]);
      return true;
    });
  }
}
