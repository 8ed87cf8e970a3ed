import { Injectable } from '@nestjs/common';
import { HOUR_MS } from '#basics/units';
import { parseSessionId, type SessionRef } from '#domain/sessions';
import { Database, type Sql } from '#platform/database';
import { Jobs } from '#platform/jobs';
import type { CountableEvent } from '../countable-events/countable-event';
import { saveTally } from '../rollups/rollup.repository';
import { Counts } from '../rollups/counts';
import { TrackersService } from '../trackers/trackers.service';
import { forgetOldErasures, markErased } from '../erased-viewers/erased-viewer.repository';

async function dropHeld(sql: Sql, sessionIds: string[], tally: Counts): Promise<void> {
  const rows = await sql.query<{ entry: string }>(
    'DELETE FROM held_events WHERE session_id = ANY($1) RETURNING entry',
    [sessionIds],
  );
  for (const { entry } of rows) tally.add(JSON.parse(entry) as CountableEvent, 'heldEvents', -1);
}

/** Each row gets an id of its own, so that the rows no longer even show that they were one viewer's. */
async function unlinkRawEvents(sql: Sql, { id, day, channelId }: SessionRef): Promise<void> {
  await sql.query(
    `UPDATE raw_events SET subject_id = gen_random_uuid(), break_key = ''
     WHERE day = $1 AND subject_id = $2
       AND break_id = ANY (ARRAY(SELECT DISTINCT break_id FROM report_lines WHERE day = $1 AND channel_id = $3))`,
    [day, id, channelId],
  );
}

/** Removes all that ties our rows to a viewer. The counted events stay, nameless, so totals and recounts stay true. */
@Injectable()
export class ErasureService {
  constructor(
    private readonly database: Database,
    private readonly trackers: TrackersService,
    jobs: Jobs,
  ) {
    jobs.every(HOUR_MS, 'expiry of erasure records', () => forgetOldErasures(database));
  }

  async erase(sessionIds: string[]): Promise<void> {
    await markErased(this.database, sessionIds);
    await this.database.sqlTransaction(async (sql) => {
      const tally = new Counts();
      // First, since it waits for a release that is under way, whose rows the later steps then see.
      await dropHeld(sql, sessionIds, tally);
      await this.trackers.cancel(sql, sessionIds, tally);
      for (const session of sessionIds.flatMap((id) => parseSessionId(id) ?? [])) await unlinkRawEvents(sql, session);
      await saveTally(sql, tally);
    });
  }
}
