import { Injectable } from '@nestjs/common';
import { Database } from '#platform/database';

/** Deletes old rows from the tables that would otherwise only grow. */
@Injectable()
export class HistoryRepository {
  constructor(private readonly database: Database) {}

  async deleteFeedEventsBefore(time: Date): Promise<void> {
    await this.database.feedEvent.deleteMany({ where: { at: { lt: time } } });
  }

  async deleteHandledCuesBefore(time: Date): Promise<void> {
    await this.database.handledCue.deleteMany({ where: { at: { lt: time } } });
  }

  async deleteTimelineEntriesBefore(time: Date): Promise<void> {
    await this.database.timelineEntry.deleteMany({ where: { at: { lt: time } } });
  }

  async deleteAuditEntriesBefore(time: Date): Promise<void> {
    await this.database.auditEntry.deleteMany({ where: { at: { lt: time } } });
  }
}
