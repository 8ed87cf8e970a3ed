import { Injectable } from '@nestjs/common';
import type { BreakState } from '#domain/breaks';
import { Database, type TimelineEntry as TimelineRow } from '#platform/database';
import type { Page } from '#platform/http';
import type { Break } from '../model/break';
import { toBreak, whereVisible } from '../model/break-row';

const MAX_TIMELINE_ENTRIES = 200;

/** Reads breaks and their timelines. Nothing is cached, so a client sees its own change on any replica. */
@Injectable()
export class BreakViewRepository {
  constructor(private readonly database: Database) {}

  async findByAdBreakId(channelId: number, adBreakId: string): Promise<Break | undefined> {
    const row = await this.database.adBreak.findFirst({ where: whereVisible(channelId, { adBreakId }) });
    return row ? toBreak(row) : undefined;
  }

  /** Returns a page of a channel's breaks, newest first. With a `state`, it returns only those in it. */
  async findPage(
    channelId: number,
    state: BreakState | undefined,
    page: Page,
  ): Promise<{ rows: Break[]; nextPageToken?: string }> {
    const rows = await this.database.adBreak.findMany(page.toFindManyArgs('desc', whereVisible(channelId, { state })));
    return page.toResult(rows.map(toBreak));
  }

  /** Returns the latest entries of a break's timeline, oldest first. */
  async findTimeline(breakId: number): Promise<TimelineRow[]> {
    const rows = await this.database.timelineEntry.findMany({
      where: { breakId },
      orderBy: { id: 'desc' },
      take: MAX_TIMELINE_ENTRIES,
    });
    return rows.reverse();
  }
}
