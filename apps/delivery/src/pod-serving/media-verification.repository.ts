import { Injectable } from '@nestjs/common';
import type { Envelope } from '#domain/events';
import type { SessionRef } from '#domain/sessions';
import { Outbox } from '#platform/bus';

/** A media id that a viewer reported, and the beacons that it stands for. */
export interface MediaVerification extends SessionRef {
  mediaId: string;
  events: Envelope[];
}

/** The `hls_verifications` table, which remembers the media ids that each viewer has reported. */
@Injectable()
export class MediaVerificationRepository {
  constructor(private readonly outbox: Outbox) {}

  /** Returns, for each verification, whether it was new. The events of the new ones commit with them. */
  insert(all: MediaVerification[]): Promise<boolean[]> {
    return this.outbox.sqlTransaction(async (sql, emit) => {
      const rows = await sql.query<{ key: string }>(
        `INSERT INTO hls_verifications SELECT * FROM unnest($1::int[], $2::text[], $3::text[]) ORDER BY 2, 3
         ON CONFLICT DO NOTHING RETURNING session_id || media_id AS key`,
        [all.map(({ day }) => day), all.map(({ id }) => id), all.map(({ mediaId }) => mediaId)],
      );
      const fresh = new Set(rows.map(({ key }) => key));
      return all.map(({ id, mediaId, events }) => {
        const isFirst = fresh.delete(id + mediaId);
        if (isFirst) for (const event of events) emit(event);
        return isFirst;
      });
    });
  }
}
