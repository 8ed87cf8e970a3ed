import { Injectable } from '@nestjs/common';
import { type BreakKey, parseLiveBreakKey } from '#domain/breaks';
import type { SessionRef } from '#domain/sessions';
import { Database } from '#platform/database';

/** Reads the playback events that the tracking service has counted. */
@Injectable()
export class CountedEventReader {
  constructor(private readonly database: Database) {}

  /** Lists the events that have been counted for one viewer's pod, in order of arrival. The result is not cached. */
  async events({ id, day }: SessionRef, breakKey: BreakKey): Promise<{ slot: number; name: string }[]> {
    const rows = await this.database.rawEvent.findMany({
      where: { day, breakId: parseLiveBreakKey(breakKey) ?? 0, subjectId: id, breakKey, metric: { not: null } },
      select: { slot: true, name: true, metric: true },
      orderBy: { timeMs: 'asc' },
    });
    // An ad that the viewer earned the right to skip is stored under the name of its impression.
    return rows.map(({ slot, name, metric }) => ({ slot, name: metric === 'skippedAds' ? 'skipped' : name }));
  }
}
