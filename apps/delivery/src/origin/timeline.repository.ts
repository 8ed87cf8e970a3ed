import { Injectable } from '@nestjs/common';
import { MAX_SESSION_MS } from '#domain/sessions';
import type { BreakSpan, Timeline } from '#formats/hls';
import { Database } from '#platform/database';

/** This is enough for a break every two minutes, for as long as a session can last. */
export const MAX_CLOSED_SPANS = 2_500;
const PAST_EVERY_ORDINAL = 2 ** 31 - 1;

export interface StreamState {
  revision: number;
  /** The epoch rises when the origin restarts its numbering and a new timeline begins. */
  epoch: number;
  timeline: Timeline;
  /** The spans of the breaks that have ended, oldest first. */
  closed: readonly BreakSpan[];
}

/** The `hls_streams` and `hls_spans` tables, which hold each stream's timeline and its ended breaks. */
@Injectable()
export class TimelineRepository {
  constructor(private readonly database: Database) {}

  /** Returns the stored state, if any. Closed spans never change, so those in `known` are not read again. */
  async load(key: string, known?: StreamState): Promise<StreamState | undefined> {
    const [row] = await this.database.query<{ revision: number; epoch: number; timeline: string; spans: string[] }>(
      `SELECT revision, epoch, timeline, ARRAY(
         SELECT span FROM hls_spans WHERE stream_key = $1 AND (epoch <> $2 OR ordinal > $3) ORDER BY ordinal) AS spans
       FROM hls_streams WHERE key = $1`,
      [key, known?.epoch ?? 0, known?.closed.at(-1)?.ordinal ?? -1],
    );
    if (!row) return undefined;
    const { revision, epoch, timeline, spans } = row;
    const closed = [...(known?.epoch === epoch ? known.closed : []), ...spans.map((it) => JSON.parse(it) as BreakSpan)];
    return { revision, epoch, timeline: JSON.parse(timeline) as Timeline, closed: closed.slice(-MAX_CLOSED_SPANS) };
  }

  /** Stores `next`. Returns false, and stores nothing, if another replica has written since `stored` was read. */
  save(key: string, stored: StreamState | undefined, next: StreamState): Promise<boolean> {
    const isNewEpoch = stored?.epoch !== next.epoch;
    const lastStored = isNewEpoch ? -1 : (stored.closed.at(-1)?.ordinal ?? -1);
    const added = next.closed.filter(({ ordinal }) => ordinal > lastStored);
    return this.database.sqlTransaction(async (sql) => {
      const won = await sql.query(
        `INSERT INTO hls_streams AS old (key, revision, epoch, timeline) VALUES ($1, $2, $3, $4)
         ON CONFLICT (key) DO UPDATE SET revision = $2, epoch = $3, timeline = $4, updated_at = now()
         WHERE old.revision = $5 RETURNING 1`,
        [key, next.revision, next.epoch, JSON.stringify(next.timeline), stored?.revision ?? -1],
      );
      if (won.length === 0) return false;
      if (!isNewEpoch && added.length === 0) return true;
      const keptFrom = isNewEpoch ? PAST_EVERY_ORDINAL : next.closed[0]?.ordinal;
      await sql.query('DELETE FROM hls_spans WHERE stream_key = $1 AND ordinal < $2', [key, keptFrom]);
      await sql.query('INSERT INTO hls_spans SELECT $1, * FROM unnest($2::int[], $3::text[])', [
        key,
        added.map(({ ordinal }) => ordinal),
        added.map((span) => JSON.stringify(span)),
      ]);
      return true;
    });
  }

  /** Deletes the timelines that have not changed for twice as long as a session can last. */
  async deleteIdle(): Promise<void> {
    const idleSince = new Date(Date.now() - 2 * MAX_SESSION_MS);
    await this.database.hlsStream.deleteMany({ where: { updatedAt: { lt: idleSince } } });
  }
}
